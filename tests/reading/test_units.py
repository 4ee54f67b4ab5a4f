"""Plans, supplies, stock counts and price lists."""

from dataclasses import replace

import pandas as pd
import pytest

from stylesize.messages import InputError
from stylesize.model import Market, Store
from stylesize.reading import read_inventory, read_plan, read_prices
from tests.reading.files import as_csv, as_excel, as_text


def market(name, styles, sizes):
    ones = [1.0] * len(styles)
    return Market(name, sizes, [1 / len(sizes)] * len(sizes), 0.2, 100, styles, ones, ones, ones)


MARKETS = [market("Boots", ("B01", "007"), ("7", "7.5")), market("Tops", ("=1+1", "'Tis"), ("M", "XXL"))]
LINES = pd.DataFrame(
    {"style": ["B01", "007", "'=1+1", "''Tis"], "size": ["7.5", "7", "XXL", "M"], "units": [3, 1, 2, 4]}
)


@pytest.mark.parametrize(
    "source",
    [
        as_csv(LINES),
        as_csv(
            LINES.assign(size=["7,5", "7.0", "2xl", "Medium"], style=["b01", "7", "=1+1", "''Tis"]),
            sep=";",
            encoding="utf-16",
        ),
        as_csv(LINES.pivot(index="style", columns="size", values="units").assign(Total=9).reset_index()),
        as_excel(
            {
                "Grid": LINES.assign(units=50),
                "Order lines": LINES.assign(range="x", cost=5.5, style=["B01", "007", "=1+1", "'Tis"]),
            }
        ),
    ],
)
def test_a_plan_in_any_form(source):
    units = read_plan(source, MARKETS)
    assert (*(units.by_size(each).tolist() for each in MARKETS), units.locations) == (
        [[0, 3], [1, 0]],
        [[0, 2], [4, 0]],
        [],
    )


@pytest.mark.parametrize(
    "name",
    ["Total", "style", "Size", "NA", "#REF!", "1.0", "a  b", "<b>x</b>", "$5 ($)", 'a,"b"', "Total B01", "S"],
)
@pytest.mark.parametrize("size", ["Default Title", "00", "Total"])
def test_any_name_in_a_model_reads_back(name, size):
    source = as_csv(pd.DataFrame({"style": ["B01", name], "size": ["0", size], "units": [1, 2]}))
    ranges = [market("R", ("B01", name), ("0", size))]
    for units in (read_plan(source, ranges), read_inventory({"warehouse": source}, ranges).get("warehouse")):
        assert units.by_size(ranges[0]).tolist() == [[1, 0], [0, 2]]


def test_a_plan_with_no_lines_is_all_zeros():
    assert read_plan(as_text("style,size,units\n"), MARKETS).by_size(MARKETS[0]).tolist() == [[0, 0], [0, 0]]


def test_a_style_in_two_ranges_needs_its_size_or_range():
    markets = [market("A", ("X",), ("S", "M")), market("B", ("X",), ("M", "L"))]
    assert read_plan(as_text("range,style,size,units\nA,X,M,1\n,X,L,4\n"), markets).total == 5
    with pytest.raises(InputError, match="two size ranges"):
        read_plan(as_text("style,size,units\nX,M,1\n"), markets)


def test_a_stock_count_gives_each_stores_latest_and_reports_the_rest():
    count = """
        date,store,style_inferred,size,on_hand
        2023-01-31,01,B01,7,9
        2023-02-28,01,B01,7,2
        2023-02-28,2,B01,7,3
        2023-02-28,2,Z,7,5
        2023-02-28,2,007,7,-1
    """
    boots = replace(MARKETS[0], stores=tuple(Store(name, 1) for name in ("001", "2", "3")))
    units = read_inventory({"on_hand": as_text(count)}, [boots]).get("on_hand")
    assert [*units.by_store(boots)[:, :, 0].tolist(), units.by_size(boots)[:, 0].tolist()] == [
        [2, 0],
        [3, 0],
        [0, 0],
        [5, 0],
    ]
    assert any("5 units" in note.text and "'Z'" in note.text for note in units.notes)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("B01,7.5,-1", "row 3, column 'units': '-1' is below zero"),
        ("B01,7.5,1.5", "row 3, column 'units': '1.5' is not a whole number"),
        ("B01,7.5,x", "row 3, column 'units': 'x' is not a number"),
        ("B01,7.0,2", "row 3, column 'size': '7.0' is listed twice"),
        ("B01,7.5", "row 3: it has 2 values"),
    ],
)
def test_a_bad_plan(rows, message):
    with pytest.raises(InputError, match=message):
        read_plan(as_text(f"style,size,units\nB01,7,1\n{rows}\n", "plan.csv"), MARKETS)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Z,7,1", "plan.csv, row 2, column 'style': 'Z' is not a style of the model. Use one of 'B01'"),
        ("B01,9,1", "row 2, column 'size': '9' is not a size of 'Boots'. Use one of '7', '7.5'"),
    ],
)
def test_a_plan_with_nothing_of_the_model(row, message):
    with pytest.raises(InputError, match=message):
        read_plan(as_text(f"style,size,units\n{row}\n", "plan.csv"), MARKETS)


def test_the_wrong_file():
    with pytest.raises(InputError, match="style, size and units"):
        read_plan(as_text("style,price\nB01,5\n"), MARKETS)
    with pytest.raises(InputError, match="style, price and cost"):
        read_prices(as_csv(LINES))


def test_prices():
    prices = read_prices(as_text("Style;Price;Cost\n7;1.234,50;600\n'=1+1;20;\n"), styles=["007", "=1+1"])
    assert (prices.price, prices.cost) == ({"007": 1234.5, "=1+1": 20}, {"007": 600})
    with pytest.raises(InputError, match="row 3, column 'price': '6' differs"):
        read_prices(as_text("style,price\nA,5\nA,6\n"))
