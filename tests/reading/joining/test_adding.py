import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stylesize.messages import InputError
from stylesize.reading import MergeSizes, MoveStyles, ReadOptions, RenameRange, ReorderSizes, read_history
from stylesize.reading.joining import difference, load_added, load_alone
from testkit.notes import figures, names, note_on
from tests.reading.files import as_text, by_item, cells
from tests.reading.joining.exports import (
    DAYS,
    OPTIONS,
    Export,
    account,
    contents,
    csv,
    in_parts,
    trade,
    without_rows,
)


@st.composite
def exports_and_cuts(draw):
    """Weekly totals are cut anywhere too, but then the next export has all of that week."""
    stock = draw(st.sampled_from([None, "counts", "opening", "closing"]))
    weekly = stock in ("opening", "closing") or draw(st.booleans())
    export = Export(draw(st.integers(0, 2)), weekly, stock, draw(st.booleans()), draw(st.booleans()))
    ends = [*sorted(draw(st.sets(st.integers(8, DAYS - 1), min_size=1, max_size=2))), DAYS]
    starts = [0, *(end - draw(st.integers(0, 7)) for end in ends[:-1])]
    return export, [
        (start // 7 * 7 if weekly else start, end) for start, end in zip(starts, ends, strict=True)
    ]


@settings(max_examples=12)
@given(exports_and_cuts())
def test_a_history_loaded_in_parts_is_the_history_loaded_whole(drawn):
    export, cuts = drawn
    joined = in_parts(*(export.files(*cut, label=f"-{'abc'[i]}") for i, cut in enumerate(cuts))).history
    whole = read_history(export.files())
    assert contents(joined) == contents(whole)
    assert account(joined) == account(whole)


def test_the_joined_sales_are_the_tills():
    export, lines = Export(weekly=False, by_sku=True), trade(0)
    joined = in_parts(export.files(0, 17), export.files(15, 31), export.files(31, DAYS)).history
    assert (
        by_item(joined)
        == lines[lines["units_sold"] > 0].groupby(["style", "size"])["units_sold"].sum().to_dict()
    )
    assert joined.reconciliation.in_files == lines["units_sold"].sum()


def test_files_may_come_twice_late_or_one_at_a_time():
    export = Export(stock="counts", visitors=True)
    whole, (sales, stock, traffic) = read_history(export.files()), export.files(35, DAYS)
    parts = export.files(14, 35), [sales], export.files(0, 21), [stock], [traffic], [sales, stock]
    assert contents(in_parts(*parts).history) == contents(whole)


def weeks(*lines, name="sales.csv", header="store,week,style,size,units_sold"):
    return [as_text("\n".join([header, *lines]), name)]


EARLIER = weeks(
    *(f"{s},2026-01-{day},{j},M,10" for s in "AB" for day in ("05", "12") for j in ("Tee", "Polo")),
    name="old.csv",
)


def sold(load):
    return {
        (store, week[-2:], style): units for (store, week, style, _), units in cells(load.history).items()
    }


def noted(topic, earlier, files):
    """The kind, figures and names of the note on this topic, as the files are added."""
    first = load_alone(earlier, OPTIONS)
    note = note_on(topic, difference(first.history, load_added(first, files, OPTIONS)).notes)
    return note.kind, figures(note.text), names(note.text)


def told(earlier, files, **choice):
    first = load_alone(earlier, OPTIONS)
    change = difference(first.history, load_added(first, files, OPTIONS, **choice))
    return "\n".join([change.summary, *(f"{note.kind}: {note.text}" for note in change.notes)])


def test_a_correction_touches_only_the_stores_styles_and_weeks_that_it_has():
    correction = weeks("A,2026-01-12,Tee,M,7")
    assert sold(in_parts(EARLIER, correction)) == sold(in_parts(EARLIER)) | {("A", "12", "Tee"): 7}
    assert "take away 3 units" in told(EARLIER, correction)
    assert noted("replace", EARLIER, correction) == ("warning", [2026, 1, 12, 10, 7], [])


@pytest.mark.parametrize(("choice", "units"), [("fuller", 10), ("new", 4), ("both", 14)])
def test_a_week_that_the_new_export_cuts_short_stays_whole_unless_told_otherwise(choice, units):
    last_days = weeks("A,2026-01-12,Tee,M,4", "A,2026-01-19,Tee,M,9")
    found = sold(in_parts(EARLIER, last_days, on_overlap=choice))
    assert (found["A", "12", "Tee"], found["A", "19", "Tee"]) == (units, 9)


def test_a_renamed_store_or_style_is_suspected_and_need_not_count_twice():
    renamed = weeks(*(f"{store},2026-01-12,{style},M,10" for store in "AC" for style in ("Tee", "Shirt")))
    assert noted("count twice", EARLIER, renamed) == ("warning", [30], [])
    assert sum(sold(in_parts(EARLIER, renamed, on_overlap="new")).values()) == 80


def test_the_two_parts_of_a_week_open_with_the_first_parts_stock():
    header = "week,style,size,units_sold,opening_stock"
    parts = weeks("2026-01-12,Tee,M,3,9", header=header), weeks("2026-01-12,Tee,M,2,6", header=header)
    (joined,) = in_parts(*parts, on_overlap="both").history.ranges
    assert (joined.sold.tolist(), joined.opening.tolist()) == ([[5]], [[9]])


def test_receipts_that_come_twice_count_once():
    receipts = weeks("A,2026-01-05,Tee,M,30", name="in.csv", header="store,week,style,size,units_received")
    assert in_parts([*EARLIER, *receipts], receipts).history.ranges[0].received.sum() == 30


def test_files_with_no_sales_that_we_can_see_are_not_added_quietly():
    with pytest.raises(InputError, match="no column was recognised"):
        in_parts(EARLIER, weeks("A,2026-01-19,3", header="store,week,units_sold"))
    unnamed = weeks(
        "A,2026-01-19,Tee,M,3,x", "A,2026-01-19,Tee,L,4,y", header="store,week,style,size,zz,yy", name="b.csv"
    )
    assert noted("'b.csv'", EARLIER, unnamed) == ("warning", [], ["b.csv"])


def test_exports_that_meet_within_a_day_lose_nothing():
    header = "store,date,style,size,units_sold"
    morning = weeks("A,2026-01-05 10:00,Tee,M,1", "A,2026-01-06 09:30,Tee,M,2", header=header)
    afternoon = weeks("A,2026-01-06 15:00,Tee,M,4", "A,2026-01-07 11:00,Tee,M,8", header=header)
    whole_day = weeks("A,2026-01-06 09:30,Tee,M,2", "A,2026-01-06 15:00,Tee,M,4", header=header)
    assert by_item(in_parts(morning, afternoon).history) == {("Tee", "M"): 15}
    assert by_item(in_parts(morning, whole_day).history) == {("Tee", "M"): 7}


def test_a_week_that_two_monthly_exports_share_is_no_overlap():
    header = "month,week,style,size,units_sold"
    january = weeks("2026-01,2026-01-19,Tee,M,1", "2026-01,2026-01-26,Tee,M,2", header=header)
    february = weeks("2026-02,2026-01-26,Tee,M,4", "2026-02,2026-02-02,Tee,M,8", header=header)
    assert by_item(in_parts(january, february, february).history) == {("Tee", "M"): 15}


def test_daily_lines_replace_the_weekly_totals_that_they_cover():
    joined = in_parts(Export().files(0, 31), Export(weekly=False).files(21, DAYS, "-daily")).history
    assert joined.reconciliation.in_files == trade(0)["units_sold"].sum()


def test_one_date_is_a_week_if_the_history_is_weekly():
    header = "date,style,size,units_sold"
    earlier = weeks(*(f"2026-01-{day:02},Tee,M,30" for day in (4, 11, 18)), header=header)
    (joined,) = in_parts(earlier, weeks("2026-01-25,Tee,M,5", header=header)).history.ranges
    assert (joined.periods[-1], joined.period_days.tolist()) == ("2026-01-25", [7] * 4)


def test_sales_with_no_date_column_go_by_their_names_or_are_refused():
    def undated(name):
        return weeks("Tee,M,3", name=name, header="style,size,units_sold")

    joined = in_parts(undated("sales_2026-01-05.csv"), undated("sales_2026-01-12.csv")).history
    assert joined.ranges[0].periods == ("2026-01-05", "2026-01-12")
    for parts in ((EARLIER, undated("now.csv")), (undated("now.csv"), EARLIER)):
        with pytest.raises(InputError, match=r"now\.csv have no dates"):
            in_parts(*parts)


def test_weeks_from_another_weekday_are_refused_where_they_overlap():
    with pytest.raises(InputError, match="week from 2026-01-18, and the history one from 2026-01-12"):
        in_parts(EARLIER, weeks("A,2026-01-18,Tee,M,4"))


def test_messages_and_set_aside_rows_name_the_file_that_a_row_came_from():
    with pytest.raises(InputError, match=r"^new\.csv, row 3, column 'units_sold': 'lots'"):
        in_parts(EARLIER, weeks("A,2026-01-19,Tee,M,1", "A,2026-01-19,Polo,M,lots", name="new.csv"))
    parts = [
        weeks(f"A,2026-01-{day},Tee,M,5", f"A,2026-01-{day},Tee,L,-1", name=f"{day}.csv")
        for day in (12, 19, 26)
    ]
    (returns,) = in_parts(*parts).history.reconciliation.set_aside
    assert returns.rows[["file", "row"]].values.tolist() == [["12.csv", 3], ["19.csv", 3], ["26.csv", 3]]


def on_hand(load):
    count = load.history.ranges[0].on_hand
    return count and int(count.units.sum())


def test_undated_stock_on_hand_is_replaced_or_expires():
    def stock(*lines):
        return weeks(*lines, name="stock.csv", header="store,style,size,on_hand")

    first, week = [*EARLIER, *stock("A,Tee,M,5", "A,Polo,M,6", "B,Tee,M,1")], weeks("A,2026-01-19,Tee,M,2")
    assert on_hand(in_parts(first, [*week, *stock("A,Tee,M,3")])) == 3
    assert on_hand(in_parts(first, stock("A,Tee,M,3"))) == 4
    assert on_hand(in_parts(first, week)) is None
    assert noted("no date", first, week) == ("warning", [], ["stock.csv"])


def test_an_undated_count_closes_the_week_in_a_history_of_counts():
    export = Export(stock="counts")
    sales, stock = export.files(35, DAYS)
    undated = csv("stock.csv", pd.read_csv(io.BytesIO(stock.content), dtype=str).drop(columns="date"))
    joined = in_parts(export.files(0, 35), [sales, undated]).history
    assert contents(joined) == contents(read_history(export.files()))
    assert noted("stock count", export.files(0, 35), [sales]) == ("warning", [], ["2026-01-05"])


def test_a_new_product_table_overrules_the_earlier_one():
    def products(*lines, header="sku,style,size,price"):
        return weeks(*lines, name="products.csv", header=header)

    sales = weeks("2026-01-05,K1,3", "2026-01-05,K2,3", "2026-01-05,K3,3", header="week,sku,units_sold")
    first = [*sales, *products("K1,Tee,M,20", "K2,Tee,L,20", "K3,Polo,M,40")]
    for update in (products("K1,Tee,M,15", "K2,Tee,L,15"), products("Tee,15", header="style,price")):
        (joined,) = in_parts(first, update).history.ranges
        assert dict(zip(joined.styles, joined.price, strict=True)) == {"Tee": 15, "Polo": 40}
    assert noted("price", first, update) == ("info", [1, 20, 15], ["Tee"])


def test_sales_of_unknown_skus_wait_for_their_product_table():
    first = weeks("2026-01-05,K1,Tee,M,3", header="week,sku,style,size,units_sold")
    sales = weeks("2026-01-12,K1,2", "2026-01-12,K2,5", header="week,sku,units_sold")
    assert noted("set aside", first, sales) == ("warning", [5], [])
    products = weeks("K2,Polo,M", name="products.csv", header="sku,style,size")
    assert by_item(in_parts(first, sales, products).history) == {("Tee", "M"): 5, ("Polo", "M"): 5}


def test_the_row_limit_counts_the_earlier_rows_too(monkeypatch):
    earlier = in_parts(EARLIER)
    monkeypatch.setattr("stylesize.reading.limits.MAX_ROWS", 8)
    with pytest.raises(InputError, match="history and the new files: 9 rows is over the limit"):
        load_added(earlier, weeks("A,2026-01-19,Tee,M,1"), OPTIONS)


def test_names_and_corrections_carry_on_when_a_range_grows():
    export = Export()
    names = {each.sizes: each.name for each in read_history(export.files(0, 14)).ranges}
    shoes, tops = names["36", "37", "38", "39"], names["S", "M", "L"]
    assert shoes not in [each.name for each in read_history(export.files()).ranges]
    edits = (
        MergeSizes(shoes, ("36", "37"), "37"),
        RenameRange(tops, "Tops"),
        ReorderSizes("Tops", ("L", "M", "S")),
        MoveStyles(("Birch",), "Boots"),
    )
    parts = export.files(0, 14), export.files(14, 28), export.files(28, DAYS)
    joined = in_parts(*parts, options=ReadOptions(edits=edits)).history
    assert {each.name: (each.styles, each.sizes) for each in joined.ranges} == {
        shoes: (("Alder", "Yew"), ("37", "38", "39", "40")),
        "Tops": (("Tee", "Vest"), ("L", "M", "S")),
        "Boots": (("Birch",), ("37", "38", "39")),
    }


def test_what_is_new_and_what_is_missing_is_told_first():
    export = Export()
    text = told(export.files(0, 14), export.files(21, DAYS))
    assert "will end on 2026-01-11 instead of 2025-12-14" in text
    assert noted("gap", export.files(0, 14), export.files(21, DAYS)) == ("warning", [7, 2025, 12, 22], [])
    assert (
        "1 new store: 'West'" in text and "2 new styles: 'Yew', 'Vest'" in text and "New sizes: '40'" in text
    )
    assert "changes nothing" in told(export.files(), export.files(28, DAYS))


@pytest.mark.parametrize("stock", [None, "counts", "opening", "closing"])
@pytest.mark.parametrize("restart", [21, 28])
def test_a_history_saved_without_its_rows_takes_new_weeks_too(stock, restart):
    export = Export(stock=stock, visitors=True, by_sku=restart == 21)
    load = without_rows(load_alone(export.files(0, 28), OPTIONS))
    products = export.files()[-1:] * export.by_sku
    for files in ([*export.files(restart, 35), *products], export.files(35, DAYS)):
        load = load_added(load, files, load.options)
    whole = read_history(export.files())
    assert contents(load.history, without=("price", "made")) == contents(whole, without=("price", "made"))
    in_files, used, set_aside = account(load.history)
    assert in_files == used + sum(set_aside.values()) and used == whole.reconciliation.used
    assert restart < 28 or account(load.history) == account(whole)


def test_such_a_history_keeps_its_categories_and_colours():
    def week(day, *items):
        lines = (f"2026-01-{day},{item},{size},2" for item in items for size in "SML")
        return weeks(*lines, header="week,category,style,colour,size,units_sold")

    first = week(12, "Tops,Tee,Red", "Tops,Tee,Blue", "Tops,Polo,Red", "Coats,Mac,Tan", "Coats,Parka,Tan")
    load = load_added(without_rows(in_parts(first)), week(19, "Tops,Tee,Red", "Coats,Cape,Red"), OPTIONS)
    load = load_added(load, week(26, "Coats,Mac,Tan"), load.options)
    assert {each.name: each.styles for each in load.history.ranges} == {
        "Tops": ("Polo", "Tee / Blue", "Tee / Red"),
        "Coats": ("Cape", "Mac", "Parka"),
    }


def test_such_a_history_between_rare_counts_is_only_added_to_at_its_end():
    def files(first, end):
        sales, stock = Export(stock="counts").files(first, end)
        counts = pd.read_csv(io.BytesIO(stock.content), dtype=str)
        return [
            sales,
            csv("stock.csv", counts[counts["date"].isin(["2025-12-14", "2025-12-28", "2026-01-11"])]),
        ]

    saved = without_rows(in_parts(files(0, 28)))
    joined, whole = load_added(saved, files(28, DAYS), OPTIONS).history, read_history(files(0, DAYS))
    assert contents(joined, without=("price", "made")) == contents(whole, without=("price", "made"))
    with pytest.raises(InputError, match="totals only, up to 2025-12-28"):
        load_added(saved, files(21, DAYS), OPTIONS)
