"""Periods, and how counts, receipts and days in stock become opening stock."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from stylesize.reading import Question
from testkit.notes import note_on
from tests.reading.files import KEYS, WEEKS, as_csv, as_text, cells, clean, expected, notes, read, set_aside

TABLE = clean()
SALES = as_csv(TABLE[TABLE.units_sold > 0][[*KEYS, "units_sold"]], "sales.csv")


def closing(table, header):
    return table[[*KEYS, "units_sold"]].assign(**{header: table.opening_stock - table.units_sold})


def shifted(weeks, days):
    return pd.to_datetime(weeks) + pd.to_timedelta(days, "D")


def assert_same_shelf(history, table=TABLE):
    assert cells(history) == expected(table, "units_sold")
    assert cells(history, "opening") == expected(table, "opening_stock")


@pytest.mark.parametrize("restock", [False, True])
@pytest.mark.parametrize("header", ["closing_stock", "stock"])
def test_closing_stock_becomes_opening_stock(restock, header):
    table = clean(restock=restock)
    assert_same_shelf(read(as_csv(closing(table, header))), table)


@pytest.mark.parametrize("restock", [False, True])
def test_the_numbers_show_that_plain_stock_is_opening_stock(restock):
    table = clean(restock=restock)
    assert_same_shelf(read(as_csv(table.rename(columns={"opening_stock": "stock"}))), table)


@given(
    st.integers(0, 10_000),
    st.sampled_from(["opening", "closing"]),
    st.sampled_from(["none", "start", "middle", "end"]),
    st.sampled_from([0.2, 1.5]),
    st.sampled_from([3, 30]),
)
def test_plain_stock_is_never_read_the_wrong_way(seed, timing, deliveries, rate, styles):
    rng = np.random.default_rng(seed)
    stock, weeks = rng.integers(0, 5, styles), []
    for week in range(1, 7):
        arriving = rng.integers(1, 4, styles) * (stock < 2)
        opening = stock + arriving * (deliveries == "start")
        early = np.minimum(opening, rng.poisson(rate / 2, styles))
        stock = opening - early + arriving * (deliveries == "middle")
        late = np.minimum(stock, rng.poisson(rate / 2, styles))
        stock = stock - late + arriving * (deliveries == "end")
        counted = opening if timing == "opening" else stock
        weeks.append(
            pd.DataFrame(
                {"week": week, "style": range(styles), "size": "M", "sold": early + late, "stock": counted}
            )
        )
    with contextlib.suppress(Question):
        assume(any(week.sold.any() for week in weeks))
        assert f"was read as {timing} stock" in notes(read(as_csv(pd.concat(weeks))))


def test_stock_that_fits_both_ways_is_asked_about():
    source = as_text("week,style,size,sold,stock\n2025-07-28,A,S,1,5\n2025-07-28,A,M,2,6\n")
    with pytest.raises(Question, match=r"'stock'.*--stock-timing opening or --stock-timing closing"):
        read(source)
    assert read(source, stock_timing="opening").ranges[0].opening.tolist() == [[5, 6]]
    assert read(source, stock_timing="closing").ranges[0].opening.tolist() == [[6, 8]]


def test_counts_on_the_eve_of_each_week_keep_their_deliveries():
    table = clean(restock=True)
    counts = table.assign(date=shifted(table.week, -1), on_hand=table.opening_stock)
    history = read(
        as_csv(table[[*KEYS, "units_sold"]]),
        as_csv(counts[["store", "date", "style", "size", "on_hand"]], "stock.csv"),
    )
    assert_same_shelf(history, table)


def test_one_count_per_file_dated_by_its_name():
    counts = closing(TABLE, "qty").query("qty > 0")
    files = [
        as_csv(rows[["store", "style", "size", "qty"]], f"stock_{shifted(week, 6):%Y-%m-%d}.csv")
        for week, rows in counts.groupby("week")
    ]
    assert_same_shelf(read(SALES, *files))


def test_daily_lines_of_one_unit_roll_up_to_the_weeks_of_the_counts():
    for start in (0, -1):
        table = TABLE.assign(week=shifted(TABLE.week, start).dt.strftime("%Y-%m-%d"))
        lines = table.loc[table.index.repeat(table.units_sold), KEYS]
        lines["date"] = shifted(lines.pop("week"), np.arange(len(lines)) % 7)
        assert_same_shelf(read(as_csv(lines), as_csv(table[[*KEYS, "opening_stock"]], "stock.csv")), table)


def test_daily_counts_give_the_share_of_days_in_stock():
    days = pd.date_range("2025-07-28", periods=7)
    table = pd.DataFrame(
        {
            "date": [*days, *days],
            "style": "A",
            "size": ["S"] * 7 + ["M"] * 7,
            "sold": [1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0],
            "opening_stock": [2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 3, 3, 3, 2],
        }
    )
    (part,) = read(as_csv(table)).ranges
    assert (part.sold.tolist(), part.opening.tolist()) == ([[2, 1]], [[2, 0]])
    assert part.in_stock_share[0] == pytest.approx([2 / 7, 4 / 7])
    assert part.on_hand.units.tolist() == [[0, 2]]


def test_month_end_counts_make_monthly_periods_and_split_the_week_between_them():
    (part,) = read(
        as_text(
            """
            month,week_start,style,size,units
            2023-02,2023-01-30,A,S,1
            2023-02,2023-02-06,A,S,1
            2023-02,2023-02-13,A,S,0
            2023-02,2023-02-20,A,S,0
            2023-02,2023-02-27,A,S,2
            2023-03,2023-02-27,A,S,4
        """,
            "sales.csv",
        ),
        as_text(
            "date,style,size,on_hand\n2023-01-31,A,S,9\n2023-02-28,A,S,5\n2023-03-31,A,S,1\n", "stock.csv"
        ),
    ).ranges
    assert (part.periods, part.period_days.tolist()) == (("2023-02-01", "2023-03-01"), [28, 5])
    assert (part.sold.tolist(), part.opening.tolist(), part.closing.tolist()) == (
        [[4], [4]],
        [[9], [5]],
        [[5], [1]],
    )


def test_receipts_instead_of_counts():
    receipts = TABLE[TABLE.week == WEEKS[0]][[*KEYS, "opening_stock"]].rename(
        columns={"opening_stock": "received"}
    )
    history = read(SALES, as_csv(receipts, "receipts.csv"))
    assert cells(history, "received") == expected(receipts, "received")
    assert cells(history, "opening") == expected(TABLE[TABLE.week > WEEKS[0]], "opening_stock")
    assert set_aside(history) == {}


def test_one_closing_count_is_rolled_back_through_the_receipts():
    (part,) = read(
        as_text("week,style,size,sold,received,closing_stock\n1,A,S,2,0,\n2,A,S,1,5,\n3,A,S,1,0,4\n")
    ).ranges
    assert part.opening.ravel().tolist() == [3, 1, 5]


def test_days_out_of_stock_alone():
    (part,) = read(
        as_text("month,style,size,sold,days out of stock\nJun-21,A,S,3,15\nJun-21,A,M,3,0\nJun-21,A,L,0,30\n")
    ).ranges
    assert (part.periods, part.period_days.tolist(), part.opening) == (("2021-06-01",), [30], None)
    assert part.in_stock_share.tolist() == [[0.5, 1, 0]]


def test_a_missing_week_of_sales_is_a_gap_and_not_zero_sales():
    sales = TABLE[TABLE.week != WEEKS[1]][[*KEYS, "units_sold"]]
    history = read(as_csv(sales), as_csv(TABLE[[*KEYS, "opening_stock"]], "stock.csv"))
    assert history.ranges[0].periods == (WEEKS[0], *WEEKS[2:])
    assert "gaps" in notes(history)


def test_a_quiet_week_in_a_small_shop_is_zero_sales():
    (part,) = read(
        as_text("week,style,size,sold\n1,A,S,1\n3,A,S,1\n"),
        as_text("week,style,size,opening_stock\n1,A,S,3\n2,A,S,2\n3,A,S,2\n", "stock.csv"),
    ).ranges
    assert (part.periods, part.sold.ravel().tolist()) == (("Week 1", "Week 2", "Week 3"), [1, 0, 1])


def test_week_numbers_cross_the_new_year():
    (part,) = read(
        as_text("week,style,size,sold,closing_stock\n1,A,S,1,2\n2,A,S,1,1\n51,A,S,1,4\n52,A,S,1,3\n")
    ).ranges
    assert part.periods == ("Week 51", "Week 52", "Week 1", "Week 2")
    assert part.opening.ravel().tolist() == [5, 4, 3, 2]


def test_a_warehouse_is_left_out_and_negative_stock_is_none():
    history = read(
        as_text("store,week,style,size,sold\n1,1,A,S,1\n"),
        as_text("store,week,style,size,opening_stock\n1,1,A,S,2\n1,1,A,M,-3\nDC,1,A,S,500\n", "stock.csv"),
    )
    assert (history.stores, history.ranges[0].opening.tolist()) == (("1",), [[2, 0]])
    assert note_on("'DC'", history.notes).kind == "info"


def test_daily_traffic_adds_up_to_weeks():
    days = pd.date_range(WEEKS[0], periods=35)
    traffic = pd.DataFrame({"store": ["007", "NA"], **{f"{day:%Y-%m-%d}": [100, 200] for day in days}})
    assert read(SALES, as_csv(traffic, "footfall.csv")).ranges[0].visitors.tolist() == [[700] * 5, [1400] * 5]


def test_store_totals_beside_the_visitors_are_not_sales():
    traffic = TABLE.groupby(["store", "week", "visitors"], as_index=False).units_sold.sum()
    history = read(SALES, as_csv(traffic, "traffic.csv"))
    assert cells(history) == expected(TABLE, "units_sold")
    assert history.ranges[0].visitors.ravel().tolist() == traffic.visitors.tolist()


def test_stock_repeated_on_each_line_is_counted_once():
    history = read(as_text("week,style,size,sold,opening_stock\n1,A,S,3,5\n1,A,S,-1,5\n1,A,M,1,2\n"))
    assert (history.ranges[0].opening.tolist(), history.ranges[0].sold.tolist()) == ([[5, 2]], [[3, 1]])


def test_two_spellings_of_a_size_add_their_stock():
    (part,) = read(as_text("week,style,size,sold,opening_stock\n1,A,XXL,1,2\n1,A,2XL,1,2\n")).ranges
    assert (part.sizes, part.opening.tolist()) == (("XXL",), [[4]])


@pytest.mark.parametrize(
    "sources", [[as_csv(TABLE), as_csv(TABLE, "copy.csv")], [as_csv(pd.concat([TABLE, TABLE]))]]
)
def test_copies_are_asked_about(sources):
    with pytest.raises(Question, match="--repeats"):
        read(*sources)
    once = read(*sources, repeats="once")
    assert_same_shelf(once)
    assert set_aside(once) == {"copies of other rows": TABLE.units_sold.sum()}
    assert cells(read(*sources, repeats="add")) == expected(TABLE.eval("twice = 2 * units_sold"), "twice")


def test_a_file_per_store_with_no_store_column():
    sources = [
        as_csv(rows.drop(columns="store"), f"sales_{store}.csv") for store, rows in TABLE.groupby("store")
    ]
    with pytest.raises(Question, match="--repeats stores"):
        read(*sources)
    assert read(*sources, repeats="stores").digest == read(as_csv(TABLE)).digest


def test_closing_counts_that_already_hold_the_next_weeks_delivery():
    table = clean(restock=True)
    counts = table[KEYS].assign(week=shifted(table.week, -7), closing_stock=table.opening_stock)
    assert_same_shelf(read(as_csv(table[[*KEYS, "units_sold"]]), as_csv(counts, "stock.csv")), table)


def test_daily_sales_between_counts_that_stores_took_on_different_days():
    (part,) = read(
        as_text(
            "date,store,style,size,qty\n2025-06-10,1,A,S,1\n2025-06-20,2,A,S,2\n2025-07-15,1,A,S,3\n",
            "sales.csv",
        ),
        as_text(
            """
            date,store,style,size,closing stock
            2025-05-31,1,A,S,9
            2025-05-30,2,A,S,5
            2025-06-30,1,A,S,8
            2025-07-01,2,A,S,3
            2025-07-31,1,A,S,5
        """,
            "stock.csv",
        ),
    ).ranges
    assert np.column_stack([part.opening, part.sold, part.closing]).tolist() == [
        [9, 1, 8],
        [8, 3, 5],
        [5, 2, 3],
    ]


def test_monthly_sales_with_month_end_stock():
    (part,) = read(
        as_text("month,style,size,qty\n2025-06,A,S,1\n2025-07,A,S,3\n", "sales.csv"),
        as_text("date,style,size,qty\n31.05.2025,A,S,9\n30.06.2025,A,S,8\n31.07.2025,A,S,5\n", "stock.csv"),
    ).ranges
    assert (part.period_days.tolist(), part.opening.ravel().tolist()) == ([30, 31], [9, 8])


def test_sales_long_before_the_first_count_have_no_stock_on_record():
    history = read(
        as_text("date,style,size,qty\n2025-01-07,A,S,4\n2025-06-10,A,S,1\n", "sales.csv"),
        as_text("date,style,size,qty\n2025-05-31,A,S,9\n2025-06-30,A,S,8\n", "stock.csv"),
    )
    assert set_aside(history) == {"sold with no stock on record": 4}


def weekly_sales(weeks):
    return as_text("week,style,size,sold\n" + "".join(f"2025-W{w:02d},A,S,2\n" for w in weeks), "sales.csv")


def counts(*days):
    return as_text(
        "date,style,size,closing\n" + "".join(f"2025-{day},A,S,30\n" for day in days), "counts.csv"
    )


def test_monthly_counts_that_give_way_to_weekly_ones_each_end_a_period():
    history = read(weekly_sales(range(6, 12)), counts("02-02", "03-02", "03-09", "03-16"))
    (part,) = history.ranges
    assert (part.period_days.tolist(), part.sold.ravel().tolist()) == ([28, 7, 7], [8, 2, 2])
    assert history.reconciliation.set_aside == ()


def test_a_lone_late_count_is_stock_on_hand_less_later_sales():
    (part,) = read(weekly_sales(range(2, 14)), counts("03-16")).ranges
    assert (len(part.periods), part.has_stock, part.on_hand.units.tolist()) == (12, False, [[26]])
