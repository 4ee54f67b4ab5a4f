"""Our own samples, mutated by a seeded generator, give a history or a clear refusal and nothing else."""

import csv
import gzip
import io
import random
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

from stylesize.messages import InputError
from stylesize.reading import (
    DateFormat,
    FileDate,
    KeepRows,
    LeaveOutRows,
    ReadOptions,
    SizeOption,
    Source,
    SplitColumn,
    inspect_tables,
    read_history,
    sample_rows,
    totals_by_store,
)
from stylesize.reading.values.split_patterns import pattern_by_example
from tests.reading.files import as_parquet

HERE = Path(__file__).parent
CASES = [sorted(folder.iterdir()) for folder in sorted((HERE / "cases").iterdir())]
EXPORTS = [[path] for path in sorted((HERE / "layouts" / "samples").glob("*-sales*"))]
TEXTS = [paths for paths in CASES + EXPORTS if all(path.suffix in (".csv", ".txt") for path in paths)]
TEXTS += [
    [HERE / "cases" / "rate-not-price" / "sales.csv", p]
    for p in sorted(HERE.glob("layouts/samples/*-stock*"))
]
CELLS = [
    *(
        "",
        "0",
        "-1",
        "1.5",
        "1e999",
        "99999999999",
        "#N/A",
        "Total",
        "2025-03-03",
        "13/13/13",
        "€5",
        "$",
        "²",
    ),
    *("Size:", "Size:M,Size:L", " / ", "8 / M", "(", "[] ()", "Tee - ", "G", "6X", "Cancelled", "Returned"),
    *("sku", "style", "size", "width", "order", "status", "stock", "committed", "price", "currency", "date"),
]


def mutated_table(path, rng):
    separator = "\t" if path.suffix == ".txt" else ","
    rows = list(csv.reader(path.read_text("utf-8").splitlines()[:14], delimiter=separator))
    for _ in range(rng.choice([0, 1, 1, 2, 4])):
        row, column = rng.randrange(len(rows)), rng.randrange(len(rows[0]))
        cell = rng.choice([rng.choice(CELLS), rng.choice(rng.choice(rows) or [""])])
        match rng.choice(["cell", "header", "column", "drop column", "repeat row", "drop rows"]):
            case "cell" | "header" as where:
                rows[row * (where == "cell")][column : column + 1] = [cell]
            case "column":
                rows[1:] = [[*cells[:column], cell, *cells[column + 1 :]] for cells in rows[1:]]
            case "drop column" if len(rows[0]) > 1:
                rows = [cells[:column] + cells[column + 1 :] for cells in rows]
            case "repeat row":
                rows.insert(rng.randint(1, len(rows)), list(rows[row]))
            case "drop rows":
                del rows[row + 1 :]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return Source(path.name, text.getvalue().encode())


def mutated_bytes(source, rng):
    content = bytearray(source.content)
    for _ in range(rng.choice([1, 2, 8])):
        at = rng.randrange(len(content))
        content[at : at + rng.choice([1, 1, 1, 0, 5])] = rng.choice([b"\0", b"\xff", b'"', rng.randbytes(1)])
    return Source(source.name, bytes(content))


def packed_samples():
    text = (HERE / "cases" / "net-price-is-line-total" / "sales.csv").read_bytes()
    files = [HERE / "cases" / "zipped-csv" / "sales.zip", *sorted(HERE.glob("workbooks/error.*"))]
    plain = [Source("a.csv", text), Source("a.gz", gzip.compress(text, mtime=0))]
    return [
        *plain,
        as_parquet(pd.read_csv(io.BytesIO(text))),
        *(Source(f.name, f.read_bytes()) for f in files),
    ]


def random_repairs(sources, rng):
    """Of the tables' own headers and values, and of patterns that mostly make no sense for them."""
    options = ReadOptions().with_answer("missing_stock", rng.choice([None, "none", "unchanged"]))
    for table in inspect_tables(sources) * 2:
        column = rng.choice(table.columns)
        text = rng.choice([*column.samples, ""])
        parts = {role: text[rng.randint(0, 6) :][: rng.randint(0, 4)] for role in ("style", "colour", "size")}
        pieces = ["{style}", "{size}", "{size:1}", "{colour:2}", "{unused}", "-", " ", " / ", "(.*)*", "{"]
        with suppress(InputError):
            match rng.randrange(7):
                case 0 | 1 as kind:
                    repair = (KeepRows, LeaveOutRows)[kind](column.header, (text,))
                case 2:
                    repair = SplitColumn(column.header, "".join(rng.sample(pieces, 3)))
                case 3:
                    repair = SplitColumn(column.header, pattern_by_example(text, parts, column.samples))
                case 4:
                    repair = DateFormat(column.header, rng.choice(["YYYY-MM-DD", "DDMMYY", "YYWW", "M.YY"]))
                case 5:
                    repair = SizeOption(rng.choice([*dict(table.options), text]))
                case _:
                    repair = FileDate(table.name, rng.choice(["2025-03-03", "2025-W09", text]))
            options = options.with_repair(repair, table)
    assert ReadOptions.from_json(options.to_json(), "mapping.json") == options
    return options


def is_read(sources, options=None):
    """A history accounts for every unit, and a refusal is a sentence."""
    try:
        inspect_tables(sources, options)
        history = read_history(sources, options)
    except InputError as refusal:
        assert str(refusal).endswith(".") and len(str(refusal)) < 1500
        return False
    books = history.reconciliation
    assert books.in_files == books.used + sum(entry.units for entry in books.set_aside)
    assert len(sample_rows(history)) and totals_by_store(history)["Sold"].sum() >= books.used
    return True


@pytest.mark.parametrize("seed", range(2))
def test_mutated_tables(seed):
    rng = random.Random(seed)
    outcomes = [is_read([mutated_table(path, rng) for path in paths]) for paths in TEXTS]
    assert any(outcomes) and not all(outcomes)


def test_random_repairs():
    rng = random.Random(0)
    outcomes = [is_read(paths, random_repairs(paths, rng)) for paths in rng.sample(TEXTS, 25)]
    assert any(outcomes) and not all(outcomes)


def test_mutated_bytes():
    rng = random.Random(0)
    outcomes = [is_read([mutated_bytes(source, rng)]) for source in packed_samples() for _ in range(6)]
    assert any(outcomes) and not all(outcomes)
