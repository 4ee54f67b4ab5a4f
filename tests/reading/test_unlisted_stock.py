"""A count with no row for a size: none in stock, or unchanged? The counts and the sales say which."""

import numpy as np
import pandas as pd
import pytest

import stylesize as ss
from stylesize.inventory import WAREHOUSE
from stylesize.reading import Question, read_inventory
from tests.reading.files import as_csv, case, cells, notes, on_hand, read

KEYS = ["store", "date", "style", "size"]


def full_report(seed, start, step=7, periods=10):
    """Every size in every period. A low `start` sells out, and is now and then refilled."""
    rng, rows = np.random.default_rng(seed), []
    for store, style, size in ((a, b, c) for a in ("North", "South") for b in "ABCD" for c in "SML"):
        stock = start
        for day in pd.date_range("2025-03-03", periods=periods, freq=f"{step}D"):
            stock += 3 * (stock == 0 and rng.random() < 0.3)
            sold = min(stock, rng.poisson(0.8) + (size == "M" and day.day == 3))
            rows.append((store, f"{day:%Y-%m-%d}", style, size, sold, stock, stock - sold))
            stock -= sold
    return pd.DataFrame(rows, columns=[*KEYS, "sold", "opening_stock", "closing_stock"])


def test_a_report_of_what_moved_orders_nothing_while_stock_lasts():
    history = case("report-lists-only-movers")
    assert on_hand(history) == {"All stores": 306} and "only when it moves" in notes(history)
    model = ss.fit(history).model
    assert model.ranges[0].size_shares == pytest.approx([0.19, 0.57, 0.24], abs=0.02)
    assert ss.buy(model, weeks=8).lines["units"].sum() == 0
    assert on_hand(case("report-lists-only-movers", missing_stock="none"))["All stores"] < 306


@pytest.mark.parametrize(
    ("stock", "header", "step"),
    [
        ("closing_stock", "closing_stock", 7),
        ("opening_stock", "opening_stock", 7),
        ("closing_stock", "stock", 1),
    ],
)
def test_it_reads_as_the_full_report_does(stock, header, step):
    full = full_report(0, 30, step, 10 if step == 7 else 21)[[*KEYS, "sold", stock]]
    whole, moved = read(as_csv(full)), read(as_csv(full[full["sold"] > 0].rename(columns={stock: header})))
    assert cells(moved, "opening") == cells(whole, "opening") and on_hand(moved) == on_hand(whole)


def test_so_does_a_file_of_counts_that_changed_and_as_the_warehouses():
    full = full_report(1, 30)
    sales, counts = as_csv(full[[*KEYS, "sold"]], "sales.csv"), full[[*KEYS, "closing_stock"]]
    history = read(sales, as_csv(counts[full["sold"] > 0], "stock.csv"))
    last = full[full["date"] == full["date"].max()].groupby("store")["closing_stock"].sum()
    assert on_hand(history) == last.to_dict()
    moved = counts[(full["sold"] > 0) & (full["store"] == "North")].drop(columns="store")
    assert read_inventory({WAREHOUSE: as_csv(moved)}, history.ranges).get(WAREHOUSE).total == last["North"]


@pytest.mark.parametrize("seed", range(3))
def test_a_report_that_leaves_out_zeros_means_none(seed):
    full = full_report(seed, 3)[[*KEYS, "sold", "opening_stock"]]
    history = read(as_csv(full[full["opening_stock"] > 0]))
    assert cells(history, "opening") == cells(read(as_csv(full)), "opening")
    assert "only when it moves" not in notes(history)


def test_a_style_that_is_withdrawn_from_a_busy_full_report_has_no_stock():
    full = full_report(0, 30)[[*KEYS, "sold", "closing_stock"]].assign(sold=1)
    listed = full[(full["style"] != "A") | (full["date"] < "2025-04")]
    last = listed[listed["date"] == listed["date"].max()].groupby("store")["closing_stock"].sum()
    assert on_hand(read(as_csv(listed))) == last.to_dict()


def test_mixed_evidence_is_a_question():
    rows = [("2025-03-03", style, 0, 9) for style in "ABCDEFGH"] + [("2025-03-10", "Z", 1, 5)]
    rows += [("2025-03-17", style, 0, 9 if style < "E" else 2) for style in "ABCDEFGH"]
    report = as_csv(pd.DataFrame(rows, columns=["week", "style", "sold", "closing_stock"]).assign(size="M"))
    with pytest.raises(Question, match="--missing-stock unchanged"):
        read(report)
    assert on_hand(read(report, missing_stock="unchanged")) == {"All stores": 49}
    assert on_hand(read(report, missing_stock="none")) == {"All stores": 44}
