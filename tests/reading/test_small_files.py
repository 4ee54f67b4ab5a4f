"""Buy lists, price lists, regions and last transfers, as people type and save them."""

import io
import unicodedata
from pathlib import Path

import pandas as pd
import pytest

from stylesize.model import Store
from stylesize.reading import Question, Source, read_prices
from stylesize.reading.buy_list import ListedStyle, pasted_buy_list, read_buy_list
from stylesize.reading.week_files import read_regions, read_transfers
from testkit.markets import market_of
from tests.reading.files import as_text

LISTS = Path(__file__).with_name("lists")
STORES = ("001", "002", "Zürich", "Bern")
MARKET = market_of([1, 1], [0.5, 0.5], stores=tuple(Store(name, 100) for name in STORES), currency="EUR")


def warnings(notes):
    return [note.text for note in notes if note.kind == "warning"]


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    return Source("book.xlsx", content.getvalue())


def test_case_a_cost_with_three_decimals():
    notes = []
    (line,) = read_buy_list(LISTS / "three-decimals.csv", notes)
    assert line.units * line.cost == 5475
    assert "9.125" in warnings(notes)[0]


@pytest.mark.parametrize(
    ("row", "numbers"),
    [
        ("Oak;A;600;25;9,125", (600, 25, 9.125)),
        ("Oak,A,600,1.250,480", (600, 1250, 480)),
        ("Oak\tA\t1,200\t12.500\t5.250", (1200, 12.5, 5.25)),
        ("Oak\tA\t600\t25\t9.000", (600, 25, 9)),
        ("Oak\tA\t600\t550.000\t374.000", (600, 550_000, 374_000)),
    ],
)
def test_three_digits_after_a_mark_are_read_so_that_the_row_makes_sense(row, numbers):
    (line,) = pasted_buy_list(row, [])
    assert (line.units, line.price, line.cost) == numbers


@pytest.mark.parametrize("row", ["Oak,A,600,,9.125", "Oak;A;600;12,500;5,250", "Oak,A,600,25.000,9.000"])
def test_an_amount_that_makes_sense_both_ways_is_refused(row):
    with pytest.raises(Question, match=r"row 2.*may be"):
        pasted_buy_list(row, [])


def test_a_price_list_reads_three_decimals_as_a_buy_list_does():
    assert read_prices(as_text("style,price,cost\nA,25,9.125\n")).cost == {"A": 9.125}
    with pytest.raises(Question):
        read_prices(as_text("style,cost\nA,9.125\n"))


def test_case_a_wholesale_price_is_named_as_unread():
    prices = read_prices(LISTS / "prices.csv")
    assert (prices.price, prices.cost) == ({"Fern Tee": 30}, {})
    assert "'Wholesale Price'" in warnings(prices.notes)[0]


@pytest.mark.parametrize("header", ["FOB", "Sale price", "Total cost"])
def test_any_other_column_of_amounts_is_named_too(header):
    prices = read_prices(as_text(f"style,Colour,RRP,{header}\nA,Red,30,18\nB,Tan,40,19\n"))
    (text,) = warnings(prices.notes)
    assert prices.price == {"A": 30, "B": 40} and f"'{header}'" in text and "Colour" not in text


@pytest.mark.parametrize(("header", "count"), [("price", 0), ("Price (€)", 0), ("Price (USD)", 1)])
def test_a_price_list_in_another_currency_is_warned_of(header, count):
    assert len(warnings(read_prices(as_text(f"style,{header}\nA,30\n"), markets=[MARKET]).notes)) == count


def test_a_second_sheet_is_not_passed_over_in_silence():
    book, notes = workbook(Men={"style": ["A"], "price": [30]}, Women={"style": ["B"], "price": [40]}), []
    read_buy_list(book, notes)
    assert all("'Women'" in warnings(each)[0] for each in (notes, read_prices(book).notes))


def test_a_list_copied_from_a_chat_on_a_mac():
    text = unicodedata.normalize("NFD", "```\nstyle,units\nCrème,5\n```\n")
    assert read_buy_list(as_text(text), []) == pasted_buy_list(text, []) == (ListedStyle("Crème", units=5),)


@pytest.mark.parametrize("spelling", ["SÜD", "Süd.", unicodedata.normalize("NFD", "Süd"), "Ｓüｄ"])
def test_the_spellings_of_a_region_are_one_region(spelling):
    regions, notes = read_regions(as_text(f"store,region\n1,01\n2,1\nzürich,Süd\nBern,{spelling}\n"), STORES)
    assert (regions, notes) == ({"001": "01", "002": "01", "Zürich": "Süd", "Bern": "Süd"}, [])


def test_regions_are_read_from_every_sheet_and_one_with_a_single_store_is_warned_of():
    book = workbook(
        North={"store": ["001", "002"], "region": "N"}, South={"store": STORES[2:], "region": ["Süd", "Sued"]}
    )
    regions, notes = read_regions(book, STORES)
    assert list(regions) == list(STORES) and "'Süd', 'Sued'" in warnings(notes)[0]


def test_a_transfer_of_no_units_did_not_happen_and_an_unknown_one_is_named():
    file = as_text("From store,To store,Style,Size,Units\n1,2,a,06,1\n2,1,B,7,0\n2,9,B,7,1\n")
    lines, notes = read_transfers(file, [MARKET])
    assert lines == (("001", "002", "A", "6"),)
    assert "1 of its lines" in warnings(notes)[0] and "row 4" in warnings(notes)[0]
