"""An added week that went through Excel: zeros dropped, letter case changed, day and month swapped."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stylesize.reading import Question, Source, read_history
from stylesize.reading.joining import difference, load_added, load_alone
from tests.reading.files import as_text, by_item, cells
from tests.reading.joining.exports import OPTIONS, account, contents, csv, in_parts

CASES = Path(__file__).with_name("cases")
ZEROS, ORDER = CASES / "added-week-lost-zeros", CASES / "added-week-other-date-order"
SIZES = {"0042": ("06", "08", "10"), "A7": ("S", "M", "L"), "Fern Tee": ("S", "M", "L")}


def report(first, periods, step=7, seed=0):
    """A line for each store, style, size and period, with ISO dates."""
    rng = np.random.default_rng(seed)
    lines = [
        (store, day, style, size, f"00{j}{k}" if j % 2 else f"K{j}-{size}", int(rng.integers(1, 6)), 9)
        for day in pd.date_range(first, periods=periods, freq=f"{step}D").strftime("%Y-%m-%d")
        for store in ("001", "S02", "SOHO")
        for j, (style, sizes) in enumerate(SIZES.items())
        for k, size in enumerate(sizes)
    ]
    return pd.DataFrame(
        lines, columns=["store", "date", "style", "size", "sku", "units_sold", "opening_stock"]
    )


def written(table, dates):
    return table.assign(date=pd.to_datetime(table["date"]).dt.strftime(str(dates)))


def total(history):
    return sum(by_item(history).values())


@pytest.mark.parametrize("name", ["week.csv", "last-three-weeks.csv"])
def test_case_added_week_lost_zeros(name):
    joined = in_parts([ZEROS / "history.csv"], [ZEROS / name]).history
    assert (joined.stores, total(joined)) == (("001", "002"), 250)
    assert contents(joined) == contents(read_history([ZEROS / "history.csv", ZEROS / "week.csv"]))


def test_case_added_week_other_date_order():
    first = load_alone([ORDER / "history.csv"], OPTIONS)
    load = load_added(first, [ORDER / "week.csv"], OPTIONS)
    assert load.history.ranges[0].periods == (*first.history.ranges[0].periods, "2026-10-05")
    assert contents(load.history) == contents(read_history([ORDER / "history.csv", ORDER / "week.csv"]))
    (note,) = (note for note in difference(first.history, load).notes if note.kind == "assumption")
    assert "2026-10-05" in note.text and "2026-05-10" in note.text


def through_excel(table, rng, dates):
    changes = (str, str.lower, str.upper, str.title)
    for name in set(table) & {"store", "style", "size", "sku"}:
        table = table.assign(**{name: table[name].map(changes[rng.integers(4)])})
        if rng.random() < 0.7:
            table = table.assign(**{name: table[name].str.replace(r"^0+(?=\d+$)", "", regex=True)})
    return written(table, dates)


def as_files(table, stock_apart):
    if not stock_apart:
        return [csv("sales.csv", table)]
    stock = table[["store", "date", "sku", "opening_stock"]]
    return [csv("sales.csv", table.drop(columns="opening_stock")), csv("stock.csv", stock)]


@pytest.mark.parametrize("seed", range(16))
def test_mangled_weeks_added_one_by_one_equal_the_clean_file_loaded_at_once(seed):
    rng = np.random.default_rng(seed)
    orders = ["%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d"]
    truth = report(pd.Timestamp("2026-01-05") + pd.Timedelta(weeks=int(rng.integers(52))), 8, seed=seed)
    weeks, stock_apart = truth["date"].unique(), bool(seed % 2)
    load = load_alone(
        as_files(written(truth[truth["date"] < weeks[5]], rng.choice(orders)), stock_apart), OPTIONS
    )
    for week in range(5, 8):
        again = weeks[week - rng.integers(3) : week + 1]
        if len(again) > 1:  # a slip in the first of these weeks is corrected
            truth.loc[rng.choice(truth.index[truth["date"] == again[0]]), "units_sold"] = 0
        upload = through_excel(truth[truth["date"].isin(again)], rng, rng.choice(orders))
        load = load_added(load, as_files(upload, stock_apart), load.options)
    whole = read_history(as_files(truth, stock_apart))
    assert contents(load.history) == contents(whole)
    assert account(load.history) == account(whole)
    assert total(load.history) == truth["units_sold"].sum()


def lines(*rows, header="week,style,size,units_sold", name="sales.csv"):
    return [as_text("\n".join([header, *rows]), name)]


def test_codes_that_one_file_tells_apart_stay_apart():
    first = lines("2026-01-05,01,M,3", "2026-01-05,1,M,4")
    assert by_item(in_parts(first, lines("2026-01-12,1,M,1")).history) == {("01", "M"): 3, ("1", "M"): 5}


def test_a_first_sale_of_a_size_joins_the_style_in_its_sku():
    header = "week,sku,units_sold"
    first = lines("2026-01-05,AB12-S,3", "2026-01-05,AB12-M,4", header=header)
    joined = in_parts(first, lines("2026-01-12,ab12-m,1", "2026-01-12,ab12-l,2", header=header)).history
    assert by_item(joined) == {("AB12", "S"): 3, ("AB12", "M"): 5, ("AB12", "L"): 2}


def test_a_sku_keeps_its_style_under_a_new_title():
    header = "week,sku,style,size,units_sold"
    parts = lines("2026-01-05,K1,Tee,M,3", header=header), lines("2026-01-12,K1,Tee SALE,M,2", header=header)
    assert by_item(in_parts(*parts).history) == {("Tee", "M"): 5}


@pytest.mark.parametrize("read", [lambda *parts: in_parts(*parts).history, lambda a, b: read_history(a + b)])
def test_size_00_is_restored_by_its_sku_or_style_or_else_warned_of(read):
    header = "week,sku,style,size,units_sold"
    first = lines("2026-01-05,A,Jean,00,3", "2026-01-05,B,Jean,0,4", header=header)
    week = lines("2026-01-12,A,Jean,0,1", "2026-01-12,B,Jean,0,2", header=header, name="week.csv")
    assert by_item(read(first, week)) == {("Jean", "00"): 4, ("Jean", "0"): 6}
    first = lines("2026-01-05,Jean,00,3", "2026-01-05,Jean,0,4", "2026-01-05,Cord,00,1")
    joined = read(first, lines("2026-01-12,Jean,0,2", "2026-01-12,Cord,0,5", name="week.csv"))
    assert by_item(joined) == {("Jean", "00"): 3, ("Jean", "0"): 6, ("Cord", "00"): 6}
    assert any(
        note.kind == "warning" and "'Jean'" in note.text and "00" in note.text for note in joined.notes
    )


def days_of(history):
    return sorted({week for _, week, _, _ in cells(history)})


def test_a_day_that_may_be_a_correction_or_the_next_one_is_asked_about_each_time():
    days = report("2026-04-20", 169, step=1).drop(columns="opening_stock")
    before, last = days[days["date"] < "2026-10-05"], days[days["date"] == "2026-10-05"]
    first = load_alone([csv("a.csv", written(before, "%d/%m/%Y"))], OPTIONS)
    upload = [csv("b.csv", written(last, "%m/%d/%Y"))]
    with pytest.raises(Question, match="2026-05-10, but 2026-10-05") as asked:
        load_added(first, upload, OPTIONS)
    swapped, kept = (
        load_added(first, upload, OPTIONS.with_answer(asked.value.key, a)) for a in ("yes", "no")
    )
    assert total(swapped.history) == days["units_sold"].sum()
    assert total(kept.history) == days["units_sold"][days["date"] != "2026-05-10"].sum()
    assert swapped.options == kept.options == OPTIONS


def test_a_remembered_date_order_does_not_misplace_a_week_nor_a_new_one_the_history():
    weeks = report("2026-09-07", 5)
    day_first = OPTIONS.with_answer("date_order", "day-first")
    first = load_alone([csv("a.csv", written(weeks[:-27], "%d/%m/%Y"))], day_first)
    with pytest.raises(Question, match="2026-10-05"):
        load_added(first, [csv("b.csv", written(weeks[-27:], "%m/%d/%Y"))], day_first)
    first = load_alone(lines("05/10/2026,Tee,M,3"), day_first)
    load = load_added(first, lines("10/12/2026,Tee,M,2"), OPTIONS.with_answer("date_order", "month-first"))
    assert days_of(load.history) == ["2026-10-05", "2026-10-12"]


def test_a_workbook_whose_date_cells_were_swapped_is_asked_about():
    weeks, book = report("2026-08-31", 6), io.BytesIO()
    weeks[-27:].assign(date=pd.Timestamp("2026-05-10")).to_excel(book, index=False)
    first = load_alone([csv("a.csv", weeks[:-27])], OPTIONS)
    upload = Source("b.xlsx", book.getvalue())
    with pytest.raises(Question, match="2026-10-05") as asked:
        load_added(first, [upload], OPTIONS)
    load = load_added(first, [upload], OPTIONS.with_answer(asked.value.key, "yes"))
    assert contents(load.history) == contents(read_history([csv("a.csv", weeks)]))


def test_a_year_of_daily_files_raises_no_doubt():
    days = pd.date_range("2026-01-01", "2026-10-02")
    files = [
        lines(f"{day:%d/%m/%Y},Tee,M,1", header="date,style,size,units_sold", name=f"{n}.csv")[0]
        for n, day in enumerate(days[::3])
    ]
    history = read_history(files)
    assert total(history) == len(files) and not any("to fit" in note.text for note in history.notes)


SALES = report("2026-08-10", 6).drop(columns="opening_stock")
WEEKS = SALES["date"].unique()


def halved(table, week):
    return table.assign(units_sold=table["units_sold"].where(table["date"] != week, table["units_sold"] // 2))


def added_total(earlier, *uploads):
    parts = [csv("a.csv", earlier)], [csv(f"{n}.csv", table) for n, table in enumerate(uploads)]
    return total(in_parts(*parts).history)


def test_a_week_lowered_all_over_is_a_correction_if_it_stands_alone_or_keeps_its_opening_stock():
    earlier, truth = SALES[SALES["date"] < WEEKS[5]], halved(SALES, WEEKS[2])
    assert added_total(earlier, truth[truth["date"].isin(WEEKS[[2, 5]])]) == truth["units_sold"].sum()
    truth = halved(SALES, WEEKS[4])
    assert (
        added_total(earlier, *(truth[truth["date"] == week] for week in WEEKS[4:]))
        == truth["units_sold"].sum()
    )
    upload = truth[truth["date"] >= WEEKS[4]]
    assert (
        added_total(earlier.assign(opening_stock=9), upload.assign(opening_stock=9))
        == truth["units_sold"].sum()
    )
    assert added_total(earlier, upload) == SALES["units_sold"].sum()


@pytest.mark.parametrize("days_lost", [1, 3, 6])
def test_a_week_that_lost_its_first_days_is_no_correction(days_lost):
    upload = SALES[SALES["date"] >= WEEKS[3]].copy()
    cut = upload["date"] == WEEKS[3]
    upload.loc[cut, "units_sold"] = np.random.default_rng(0).binomial(
        upload["units_sold"][cut], 1 - days_lost / 7
    )
    assert added_total(SALES[SALES["date"] < WEEKS[5]], upload) == SALES["units_sold"].sum()
