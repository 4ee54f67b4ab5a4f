"""Plans, supplies, counts and prices that name SKUs."""

from dataclasses import replace

import numpy as np
import pytest

from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.reading import Source, read_inventory, read_plan, read_prices
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.plan.tables import order_lines
from tests.reading.files import as_text

SKUS = {("A", "S"): ("001", "900"), ("A", "M"): ("002",), ("B", "S"): ("=3",)}
TOPS = Market("Tops", ("S", "M"), [0.5, 0.5], 0.2, 100, ("A", "B"), [1, 1], [9, 9], [4, 4], skus=SKUS)


def read(text, kind, markets=(TOPS,)):
    if kind == "plan":
        return read_plan(as_text(text), markets)
    return read_inventory({kind: as_text(text)}, markets).get(kind)


@pytest.mark.parametrize("kind", ["plan", "warehouse", "on_hand"])
@pytest.mark.parametrize("header", ["sku,units", "Item,Qty", "SKU,On hand"])
def test_skus_stand_for_style_and_size_and_unknown_ones_are_reported(kind, header):
    units = read(f"{header}\n001,3\n900,4\n2.0,1\n777,50\n'=3,2\n", kind)
    assert units.by_size(TOPS).tolist() == [[7, 1], [2, 0]]
    assert [note.text for note in units.notes if "50 units" in note.text and "row 5, '777'" in note.text]


def test_a_count_by_store_and_sku():
    units = read(
        "date,store,sku,on_hand\n2023-02-28,1,001,2\n2023-02-28,2,002,5\n2023-02-28,2,001,-1\n", "on_hand"
    )
    assert [units.by_size(TOPS, units.at(store))[0].tolist() for store in "12"] == [[2, 0], [0, 5]]


def test_an_unknown_style_is_left_out_but_a_file_of_nothing_else_is_refused():
    units = read("style,size,units\nA,S,1\nZ,S,2\nA,XL,3\n", "plan")
    assert units.total == 1
    assert "5 units" in units.notes[0].text
    with pytest.raises(InputError, match="'777' is not a SKU of the model"):
        read("sku,units\n777,1\n", "warehouse")


def test_an_export_carries_the_sku_and_reads_back():
    units = np.array([[1, 2], [3, 4]])
    lines = order_lines(TOPS, units)
    assert list(lines) == ["style", "size", "units", "sku"]
    assert lines["sku"].tolist() == ["001", "002", "=3", ""]
    assert (read_plan(Source("p.csv", csv_bytes(lines)), [TOPS]).by_size(TOPS) == units).all()
    assert list(order_lines(replace(TOPS, skus=None), units)) == ["style", "size", "units"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("style,size,units,sku\nA,M,1,001\n", "'001' is the SKU of another style or size"),
        ("sku,units\n001,1\n001,2\n", "'001' is listed twice"),
        ("sku,units\n001,-1\n", "below zero"),
    ],
)
def test_slips_in_a_plan(text, message):
    with pytest.raises(InputError, match=message):
        read(text, "plan")


def test_a_sku_tells_apart_styles_of_one_name():
    other = replace(TOPS, name="Kids", skus={("A", "S"): ("k1",)})
    units = read("style,size,units,sku\nA,S,1,001\nA,S,2,k1\n", "plan", (TOPS, other))
    assert units.total == 3


def test_prices_by_sku():
    prices = read_prices(as_text("sku,price,cost\n001,10,4\n900,10,4\n002,13,4\n777,1,1\n"), markets=[TOPS])
    assert (prices.price, prices.cost) == ({"A": 10}, {"A": 4})
    assert ["'777'" in prices.notes[0].text, "median" in prices.notes[1].text] == [True, True]
