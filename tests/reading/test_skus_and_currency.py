"""The retailer's codes and currency travel with the history."""

import math
from pathlib import Path

import pytest

from stylesize.reading import MergeSizes, MoveStyles, read_history, rearrange
from stylesize.workspace import Workspace, pack, unpack
from stylesize.workspace.history_file import history_from_bytes
from tests.reading.files import as_text, notes, read

SAMPLES = Path(__file__).parents[1] / "samples"
SALES = "date,sku,qty,price_eur\n2025-03-03,1,1,20\n2025-03-10,7,1,20\n2025-03-10,4,2,30\n"
PRODUCTS = "sku,style,colour,size\n1,A,Red,S\n7,A,Red,Small\n2,A,Red,M\n0,A,Blue,M\n"
PRODUCTS += "3,B,Red,M\n4,B,Red,L\n9,C,Red,L\n"
SKUS = {("A", "S"): ("7", "1"), ("A", "M"): ("2",), ("B", "M"): ("3",), ("B", "L"): ("4",)}


def shop():
    return read(as_text(SALES, "sales.csv"), as_text(PRODUCTS, "products.csv"))


def test_skus_include_those_that_never_sold_and_the_latest_comes_first():
    assert shop().ranges[0].skus == SKUS


def test_a_code_for_a_whole_style_serves_all_its_sizes_and_one_for_two_products_none():
    rows = "product id,style,size,qty\n11,A,S,1\n11,A,M,2\n12,B,L,1\n12,C,M,1\n"
    assert read(as_text(rows)).ranges[0].skus == {("A", size): ("11",) for size in "SML"}


def test_skus_follow_edits():
    history = shop()
    name = history.ranges[0].name
    merged = rearrange(history, [MergeSizes(name, ("S", "M"), "M")])
    assert merged.ranges[0].skus == {("A", "M"): ("2", "7", "1"), ("B", "M"): ("3",), ("B", "L"): ("4",)}
    moved = rearrange(history, [MoveStyles(("B",), "Other")])
    assert moved.range("Other").skus == {("B", "M"): ("3",), ("B", "L"): ("4",)}
    assert moved.range("Other").currency == "EUR" and set(moved.range(name).skus) == {("A", "S"), ("A", "M")}
    assert rearrange(moved, [MoveStyles(("B",), name)]).digest == history.digest


def test_a_saved_history_keeps_both():
    assert unpack(pack(Workspace(shop())), "saved").history.digest == shop().digest
    (part,) = history_from_bytes((SAMPLES / "history-2.zip").read_bytes(), "sample", {}.__getitem__).ranges
    assert (part.skus, part.currency) == (SKUS, "EUR")


@pytest.mark.parametrize(
    ("columns", "cells", "answer", "currency"),
    [
        ("price,currency", "20,EUR (VAT excl.)", None, "EUR"),
        ("net_sales_vnd", "20", None, "VND"),
        ("Price (£)", "20", None, "GBP"),
        ("price", "20 zł", None, "PLN"),
        ("price", "$20", None, "USD"),
        ("price", "$20", "CAD", "CAD"),
        ("price,currency", "$20,AUD", None, "AUD"),
        ("price", "20", None, None),
        ("price", "20", "SEK", "SEK"),
        ("price", "€20", "SEK", "EUR"),
    ],
)
def test_the_currency_is_the_files_or_else_the_planners(columns, cells, answer, currency):
    answers = {"currency": answer} if answer else {}
    (part,) = read(as_text(f"style,size,qty,{columns}\nA,S,1,{cells}\n"), **answers).ranges
    assert (part.currency, part.price.tolist()) == (currency, [20])


def test_of_mixed_currencies_the_chosen_one_is_read():
    source = as_text("style,size,units,price\nA,S,1,€100\nA,M,9,1100 SEK\n")
    assert math.isnan(read(source).ranges[0].price[0])
    history = read(source, currency="EUR")
    assert history.ranges[0].price.tolist() == [100] and "in 'SEK' were not read" in notes(history)


def test_costs_in_another_currency_are_not_set_against_prices():
    (part,) = read(as_text("style,size,units,price EUR,cost USD\nA,S,1,100,40\n")).ranges
    assert (part.currency, part.price[0]) == ("EUR", 100) and math.isnan(part.cost[0])


def test_one_path_needs_no_list(tmp_path):
    path = tmp_path / "sales.csv"
    path.write_text("style,size,units\nA,S,4\n")
    assert read_history(str(path)).digest == read_history(path).digest == read_history([path]).digest
