"""Statuses, prices, dates and sizes are found by their values. What stays doubtful is named or asked."""

import json

import pytest

from stylesize.cli import main
from stylesize.messages import InputError
from stylesize.reading import ColumnError, Question, ReadOptions, inspect_tables, read_history
from stylesize.reading.values.dates import day_name, parse_when
from tests.reading.files import CASES, by_item, case, notes, on_hand, read, set_aside, sizes_sold, table
from tests.reading.joining.exports import in_parts


def test_statuses_under_a_header_that_says_reason():
    history = case("status-under-unknown-header")
    assert sizes_sold(history) == ["S: 4, M: 10, L: 6"] and set_aside(history) == {
        "cancelled": 5,
        "returns": 5,
    }


@pytest.mark.parametrize(
    ("header", "values", "aside", "said"),
    [
        ("Situação", ("Entregue", "Cancelado", "Devolvido"), {"cancelled": 2, "returns": 4}, "Status"),
        ("Flag 3", ("", "OK", "Voided"), {"cancelled": 4}, "'OK' under 'Flag 3' count as sold"),
        ("Courier note", ("Delivered", "RTO Initiated", "Shipped"), {"returns": 2}, "Status"),
        ("Note", ("", "gift", "asked how to cancel"), {}, "'asked how to cancel', and was not used"),
    ],
)
def test_other_statuses(header, values, aside, said):
    rows = (f"2025-03-03,Tee,M,{2**n},{value}" for n, value in enumerate(values))
    history = read(table(f"date,item,size,qty,{header}", *rows))
    assert set_aside(history) == aside and said in notes(history)


def test_a_price_under_a_long_header_is_the_one_that_was_paid():
    assert case("price-under-long-header").ranges[0].price.tolist() == [520]
    header = (
        "item,size,qty,Listed price with VAT,Price after discount (with tax),Cost (incl. duty and freight)"
    )
    history = read(table(header + ",Shipping price", "Tee,S,1,60,45,20,5", "Tee,M,2,60,45,20,5"))
    assert (history.ranges[0].price[0], history.ranges[0].cost[0]) == (45, 20)
    assert "rather than 'Listed price with VAT'" in notes(history)
    assert "'Bedrag' holds amounts" in notes(read(table("item,size,qty,Bedrag", "Tee,S,1,19.95")))


def test_portuguese_long_dates():
    history = case("portuguese-long-dates")
    assert sizes_sold(history) == ["P: 9, M: 9, G: 9"]
    assert history.ranges[0].periods == ("2025-02-24", "2025-03-03", "2025-03-10", "2025-03-17", "2025-03-24")


@pytest.mark.parametrize(
    "text",
    [
        "martes, 4 de marzo de 2025 a las 9:14 p. m.",
        "mar. 4 mars 2025 à 09h14",
        "Di., 4. März 2025 um 09:14 Uhr",
        "Mar 4, 2025 9:14:05 PM GMT+1",
        "Tue Mar 04 09:14:00 UTC 2025",
        "terça-feira, 4 de março de 2025",
        "4 maart 2025",
        "4 marca 2025",
        "4 марта 2025 г.",
        "4. maaliskuuta 2025",
        "2025年3月4日",
        "Tue 04/03/2025",
        "4. 3. 2025",
    ],
)
def test_dates_in_other_languages(text):
    assert day_name(parse_when(text).day) == "2025-03-04"


def test_sales_beside_a_column_like_dates_are_never_one_week():
    sales = table("item,size,qty,Ngay", "Tee,S,1,5 thg 3 2025", "Tee,S,2,19 thg 3 2025")
    with pytest.raises(ColumnError, match="'Ngay' holds values such as '5 thg 3 2025'") as refusal:
        read(sales)
    assert refusal.value.hint.repair == "date_format"
    said_no = ReadOptions().with_role(inspect_tables([sales])[0], "Ngay", "unused")
    assert read_history([sales], said_no).ranges[0].periods == ("Whole history",)
    launches = table("item,size,qty,Launch date", "Tee,S,1,2025-01-06", "Top,S,2,2025-02-03")
    assert read(launches).ranges[0].periods == ("Whole history",)


@pytest.mark.parametrize("values", [("45720", "45728"), ("1741080000", "1741771200000")])
def test_days_as_excel_or_unix_count_them_are_asked_about_and_then_read(values):
    sales = table("item,size,qty,Posted", *(f"Tee,S,1,{value}" for value in values))
    with pytest.raises(ColumnError, match="Say whether it dates them"):
        read(sales)
    history = read_history([sales], ReadOptions().with_role(inspect_tables([sales])[0], "Posted", "date"))
    assert history.ranges[0].periods == ("2025-03-03", "2025-03-10")


def test_short_dates_in_the_files_names():
    history = case("short-date-in-file-name")
    assert sizes_sold(history) == ["S: 8, M: 20, L: 12"] and on_hand(history) == {"All stores": 50}
    assert history.ranges[0].periods == ("2025-06-02", "2025-06-09", "2025-06-16", "2025-06-23")


@pytest.mark.parametrize(
    "names",
    [
        ("sales 23-06-25", "sales 30-06-25", "sales 07-07-25"),
        ("wk_250623", "wk_250630", "wk_250707"),
        ("6.23.25", "6.30.25", "7.7.25"),
        ("23062025", "30062025", "07072025"),
        ("ventes 23 juin 2025", "ventes 30 juin 2025", "ventes 7 juillet 2025"),
        ("Sales June 23, 2025", "Sales June 30, 2025", "Sales July 7, 2025"),
        ("week 26 2025", "week 27 2025", "week 28 2025"),
        ("2025-06-23 - 2025-06-29", "2025-06-30 - 2025-07-06", "2025-07-07 - 2025-07-13"),
    ],
)
def test_other_dates_in_names_together_or_week_by_week(names):
    files = [table("style,size,sold", "Tee,M,2", name=f"{name}.csv") for name in names]
    for history in (read(*files), in_parts(*([file] for file in files)).history):
        assert history.ranges[0].periods == ("2025-06-23", "2025-06-30", "2025-07-07")


def test_a_name_that_may_have_the_year_at_either_end_is_asked_about():
    files = [table("style,size,sold", "Tee,M,2", name=f"25.{month}.24.csv") for month in ("05", "06")]
    with pytest.raises(Question, match="more than one way"):
        read(*files)
    assert read(*files, date_order="year-first").ranges[0].periods[0] == "2025-05-19"


def test_an_option_whose_values_are_sizes_is_the_size():
    assert sizes_sold(case("size-under-other-option-name")) == ["2-3 years: 5, 4-5 years: 9, 6-7 years: 4"]
    options = [f'Clog,"Wood: Oak, Foot: {size}",1' for size in (38, 39, 40)]
    options += [f"Pendant,Initial: {letter},1" for letter in "SLM"]
    history = read(table("item,variations,sold", *options))
    assert sizes_sold(history) == ["38: 1, 39: 1, 40: 1"] and set_aside(history) == {"no size": 3}
    header = "Handle,Title,Option1 Name,Option1 Value,Variant SKU"
    products = table(header, "bib,Bib,Age,0-3 months,B1", "bib,,,3-6 months,B2", name="products.csv")
    assert sizes_sold(read(table("sku,sold", "B1,2", "B2,3"), products)) == ["0-3 months: 2, 3-6 months: 3"]


def test_a_line_with_no_date_is_set_aside_and_named():
    history = case("one-blank-date-stops-all")
    assert sizes_sold(history) == ["S: 10, M: 19, L: 10"] and set_aside(history) == {"no date": 1}
    assert "row 19, column 'date'" in notes(history)


def test_a_few_bad_rows_of_any_kind_stop_nothing_and_many_do():
    header, good = "date,item,size,qty,price", [f"2025-03-{day:02},Tee,M,1,20" for day in range(1, 29)]
    bad = ["pending,Tee,S,2,20", "1999-01-01,Tee,S,4,20", "2025-03-03,Tee,S,two,20", "2025-03-03,Tee,L,8,TBC"]
    sales = table(header, *bad, "2025-03-04,Tee, slim,S,1,20", *good)
    history = read(sales)
    assert by_item(history) == {("Tee", "M"): 28, ("Tee", "L"): 8} and set_aside(history) == {"no date": 6}
    for named in (
        "row 2, column 'date'",
        "for row 3",
        "row 4, column 'qty'",
        "row 5, column 'price'",
        "(row 6)",
    ):
        assert named in notes(history)
    assert set_aside(in_parts([sales], [sales]).history) == {"no date": 6}
    with pytest.raises(InputError, match="'pending' is not a date") as refusal:
        read(table(header, *[bad[0]] * 9, *good))
    assert (refusal.value.hint.repair, refusal.value.hint.values) == ("leave_out", ("pending",))


def test_childrens_numbers_run_into_letters():
    history = case("kids-numbers-then-letters")
    assert sizes_sold(history) == ["10: 18, 12: 42, 14: 66, 16: 75, S: 60, M: 36, L: 18, XL: 9"]
    assert set(history.ranges[0].lanes) == {0} and "probably a code" not in notes(history)


@pytest.mark.parametrize("run", ["4 6 8 10 12 14 XS S M", "7-8Y 9-10Y 11-12Y S M L", "140 152 164 S M L XL"])
def test_other_childrens_runs(run):
    rows = [f"{style},{size},1" for style, first in (("Top", 0), ("Polo", 1)) for size in run.split()[first:]]
    (part,) = read(table("style,size,sold", *sorted(rows))).ranges
    assert part.sizes == tuple(run.split()) and set(part.lanes) == {0}


def test_check_lists_the_unused_columns_without_customers_details(capsys):
    main(["check", str(CASES / "shopper-gender-splits-style" / "orders.csv"), "--json"])
    unused = json.loads(capsys.readouterr().out)["unused_columns"]["orders.csv"]
    assert (unused["Gender"], unused["Order ID"], unused["Cust ID"]) == (["Men", "Women"], [], [])
