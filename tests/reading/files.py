"""Small synthetic files, and a way to compare what they read to."""

import io
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd

from stylesize.reading import ReadOptions, Source, read_history, totals_by_store

CASES = Path(__file__).with_name("cases")
KEYS = ["store", "week", "style", "size"]
PRICES = {"Café Boot": (119.0, 54.09), "Men's Tee, slim": (1234.5, 600.25), "B10": (89.0, 40.0)}
WEEKS = [f"{day:%Y-%m-%d}" for day in pd.date_range("2025-07-28", periods=5, freq="7D")]


def clean(seed=0, sizes=("6.5", "7", "7.5", "8"), restock=False):
    """The plain table. The shelf runs down from week to week, unless it is restocked as each one starts."""
    rng = np.random.default_rng(seed)
    rows = []
    for store in ("007", "NA"):
        visitors = rng.integers(1100, 5000, len(WEEKS))
        for style, (price, cost) in PRICES.items():
            for size in sizes:
                stock = int(rng.integers(2, 9))
                for week, count in zip(WEEKS, visitors, strict=True):
                    stock = int(rng.integers(1, 4)) if restock else stock
                    sold = min(stock, int(rng.poisson(1.2)) + (week == WEEKS[0]))
                    rows.append((store, week, style, size, sold, stock, count, price, cost))
                    stock -= sold
    return pd.DataFrame(rows, columns=[*KEYS, "units_sold", "opening_stock", "visitors", "price", "cost"])


def as_csv(frame, name="history.csv", encoding="utf-8", **options):
    return Source(name, frame.to_csv(index=False, **options).encode(encoding))


def as_text(content, name="history.csv"):
    return Source(name, textwrap.dedent(content).lstrip("\n").encode())


def as_excel(sheets, name="history.xlsx", **options):
    buffer = io.BytesIO()
    with pd.ExcelWriter(
        buffer, engine="xlsxwriter", engine_kwargs={"options": {"strings_to_formulas": False}}
    ) as writer:
        for sheet, frame in sheets.items():
            frame.to_excel(writer, sheet_name=sheet, index=False, **options)
    return Source(name, buffer.getvalue())


def as_parquet(frame, name="history.parquet"):
    return Source(name, frame.to_parquet())


def read(*sources, **answers):
    return read_history(sources, ReadOptions(answers=tuple(answers.items())))


def case(name, **answers):
    return read(*sorted((CASES / name).iterdir()), **answers)


def table(header, *rows, name="sales.csv"):
    return Source(name, "\n".join((header, *rows, "")).encode())


def cells(history, field="sold"):
    """{(store, period, style, size): value} for the values above zero."""
    found = {}
    for part in history.ranges:
        values = getattr(part, field)
        for row, size in zip(*np.nonzero(values > 0), strict=True):
            key = part.stores[part.store[row]], part.periods[part.period[row]], part.styles[part.style[row]]
            found[*key, part.sizes[size]] = values[row, size].item()
    return found


def expected(frame, column):
    return frame[frame[column] > 0].set_index(KEYS)[column].to_dict()


def by_item(history):
    """{(style, size): units sold}"""
    found = {}
    for (_, _, style, size), units in cells(history).items():
        found[style, size] = found.get((style, size), 0) + units
    return found


def set_aside(history):
    return {entry.reason: entry.units for entry in history.reconciliation.set_aside}


def notes(history):
    return "\n".join(note.text for note in history.notes)


def sizes_sold(history):
    """For each range, 'S: 2, M: 5' in fitting order."""
    return [", ".join(map("{}: {}".format, part.sizes, part.units_by_size)) for part in history.ranges]


def on_hand(history):
    """{store: units}"""
    return totals_by_store(history).set_index("Store")["On hand"].to_dict()
