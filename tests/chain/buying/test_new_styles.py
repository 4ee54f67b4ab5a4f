"""The buy list, and what a new style borrows."""

from dataclasses import replace

import numpy as np
import pytest

from stylesize.chain.buying import suggested_likes
from stylesize.messages import InputError
from stylesize.reading.buy_list import ListedStyle, pasted_buy_list, read_buy_list, sizes_meant
from testkit.notes import figures
from tests.chain.buying.buys import bought, by_size, chain
from tests.reading.files import as_text

CURVE = [0.1, 0.2, 0.4, 0.3]
BOOTS = chain([40, 400], CURVE, 0.25, stores=4, price=[100, 50], cost=[40, 20])


def one(market=BOOTS, **line):
    return bought(market, listed=(ListedStyle("New", **line),))


@pytest.mark.parametrize("like", "AB")
def test_a_quantity_follows_the_ranges_curve_however_much_its_like_sells(like):
    buy = one(like=like, units=600)
    assert by_size(buy, "New") == pytest.approx(600 * np.array(CURVE), abs=4)
    assert set(buy.lines["style"]) == {"New"}
    assert buy.totals.units == 600


def test_a_quantity_far_above_the_forecast_is_flagged_with_its_risk():
    row = one(like="A", units=600).styles.iloc[0]
    assert figures(row["check"]) == pytest.approx([600 / row["forecast"]], abs=0.06)
    assert row["profit_high"] < 0


def test_a_proposed_quantity_comes_with_a_range_as_wide_as_a_launchs():
    row = one(like="B").styles.iloc[0]
    exponential = -np.log([0.9, 0.4, 0.1]) * row["forecast"]
    assert [row["forecast_low"], row["units"], row["forecast_high"]] == pytest.approx(exponential, rel=0.15)


def test_sales_alone_are_enough_to_split_a_quantity_but_not_to_propose_one():
    unpriced = replace(BOOTS, price=[np.nan] * 2, cost=[np.nan] * 2)
    assert sum(by_size(one(unpriced, like="A", units=50), "New")) == 50
    with pytest.raises(InputError, match="no price or no cost for 'New'"):
        one(unpriced, like="A")
    assert one(unpriced, like="A", price=10, cost=2).totals.units > 0


def test_sizes_stores_and_skus_come_from_the_list():
    buy = one(like="A", units=60, sizes="7-8", stores="s1; s3", sku="N-{size}", price=200)
    assert buy.purchase_order[["size", "sku", "unit_cost"]].to_numpy().tolist() == [
        ["7", "N-7", 80],
        ["8", "N-8", 80],
    ]
    assert set(buy.shipments["store"]) == {"s1", "s3"}


def test_a_small_buy_goes_to_few_stores_in_whole_runs():
    sent = one(chain([40], CURVE, stores=30), like="A", units=20).shipments.groupby("store")["size"].agg(set)
    assert len(sent) == 6
    assert all({"8", "9"} <= sizes for sizes in sent)


def test_the_warehouse_holds_back_what_the_first_weeks_do_not_need():
    buy = bought(BOOTS, 20, listed=(ListedStyle("New", "B", 8000),))
    assert 800 < buy.totals.first_shipment < 1200


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ({"like": "Q"}, "'New'.*'Q'.*Try"),
        ({}, "no history.*'like'"),
        ({"like": "A", "sizes": "7, 15"}, "'15' is not a size of 'Boots'"),
        ({"like": "A", "stores": "s9"}, "there is no store 's9'"),
        ({"range": "Hats"}, "no size range 'Hats'"),
    ],
)
def test_a_bad_row(line, message):
    with pytest.raises(InputError, match=message):
        one([BOOTS, replace(BOOTS, name="Bags", styles=("Y", "Z"))], **line)


def test_like_styles_are_suggested_by_name_and_then_price():
    market = chain([1, 2, 3], [1.0], styles=("Chelsea Black", "Chelsea Tan", "Hiker"), price=[90, 150, 90])
    assert suggested_likes([market], "Chelsea Red", 95) == ["Chelsea Black", "Chelsea Tan", "Hiker"]


@pytest.mark.parametrize(
    "text",
    [
        "style,like,units,price,cost\nNew,007,1200,79.5,30\nOld,,,,\n",
        "Style\tLike style\tQty\tRetail price (€)\tUnit "
        "cost\r\nNew\t007\t1,200\t€79.50\t30\r\nOld\t\t\t\t\r\n",
        "New\t007\t1200\t79,50\t30\n\nOld\n",
        "style;like;units;price;cost\nNew;007;1.200;79,50;30\nOld;;;;\nTotal;;1.200;;",
    ],
)
def test_a_pasted_list_in_any_form(text):
    assert pasted_buy_list(text, []) == (ListedStyle("New", "007", 1200, 79.5, 30), ListedStyle("Old"))


def test_a_list_of_styles_alone():
    assert read_buy_list(as_text('style\nA\n"B,\u00a0tall"\n'), []) == (
        ListedStyle("A"),
        ListedStyle("B, tall"),
    )
    assert pasted_buy_list("A\nB", []) == (ListedStyle("A"), ListedStyle("B"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("style,units\nA,1.5\n", "row 2, column 'units': '1.5' is not a whole number"),
        ("style,units\nA,-1\n", "below zero"),
        ("style,units\n,4\n", "names no style"),
        ("style,units\nA,1,200\nB,3\n", "'200' stands under no header"),
        ("a,b\n1,2\n", "no column is headed 'style'"),
    ],
)
def test_a_bad_list(text, message):
    with pytest.raises(InputError, match=message):
        read_buy_list(as_text(text), [])


@pytest.mark.parametrize("text", ["S-L", "S to L", "s m l", "S, M, Large", "S;M-L"])
def test_ways_to_name_sizes(text):
    market = chain([1], [0.2] * 5, sizes=("XS", "S", "M", "L", "XL"))
    assert sizes_meant(ListedStyle("A", sizes=text), market).tolist() == [False, True, True, True, False]


@pytest.mark.parametrize("mark", ",.")
def test_a_pasted_list_keeps_excels_thousands_and_says_so(mark):
    notes = []
    (line,) = pasted_buy_list(f"Oak\tA\t1{mark}200\t550{mark}000\t374{mark}000", notes)
    assert (line.units, line.price, line.cost) == (1200, 550_000, 374_000)
    assert "separate thousands" in notes[0].text
