"""Bad input names the place, the cause and the fix. Ambiguous input asks."""

import gzip
import io

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from stylesize.messages import InputError
from stylesize.reading import QUESTIONS, Question, Source, inspect_tables, limits, read_history
from testkit.notes import figures, names, note_on
from tests.reading.files import as_csv, as_excel, as_parquet, as_text, by_item, clean, read

TABLE = clean()
HEAD = "store,week,style,size,units_sold,opening_stock,visitors\n1,2025-07-28,A,S,1,2,100\n"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (as_text(""), "history.csv: the file is empty"),
        (as_text("style,size,units\n"), "no rows of data"),
        (as_text("Dear team,\nthe figures follow.\n"), "history.csv"),
        (as_text('{"format": 1, "ranges": []}'), "not a table"),
        (Source("photo.png", b"\x89PNG\r\n\x1a\n\x00\x00\x00"), "photo.png: this is not a table"),
        (Source("a.csv.gz", gzip.compress(as_csv(TABLE).content)[:-40]), "a.csv.gz: .* cut off"),
        (Source("a.xlsx", as_excel({"a": TABLE}).content[:-400]), "a.xlsx: .* cut off"),
        (Source("a.parquet", as_parquet(TABLE).content[:-40]), "a.parquet: .* cut off"),
        (as_text(HEAD + "1,2025-07-28,A,M"), "row 3: it has 4 values where the header has 7.* cut off"),
        (as_text(HEAD + "1,2025-07-28,A,7,5,1,2,100\n1,2025-07-28,A,L,1,2,100\n"), "row 3: it has 8 values"),
        (
            as_text(HEAD + '1,2025-07-28,"A,M,1,2,100\n1,2025-07-28,A,L,1,2,100\n'),
            "row 3: .*quote is not closed",
        ),
        (
            as_text("Title\n\n" + HEAD + "1,2025-07-28,A,M,two,2,100\n"),
            "row 5, column 'units_sold': 'two' is not a number",
        ),
        (as_text(HEAD.replace(",1,2,", ",two,2,")), "row 2, column 'units_sold': 'two' is not a number"),
        (
            as_text(HEAD + "1,2025-07-28,A,M,1,#REF!,100\n"),
            "row 3, column 'opening_stock': '#REF!' is not a number",
        ),
        (as_text(HEAD + "1,2025-07-28,A,M,1.5,2,100\n"), "'1.5' is not a whole number"),
        (as_text(HEAD + "1,2025-07-28,A,M,4006381333931,2,100\n"), "is over 10,000,000"),
        (as_text(HEAD + "1,2025-02-30,A,M,1,2,100\n"), "row 3, column 'week': '2025-02-30' is not a date"),
        (
            as_text(HEAD + "1,,A,M,1,2,100\n1,2025-07-28,A,L,1,2,100\n"),
            "row 3, column 'week': an empty cell is not a date",
        ),
        (as_text(HEAD + "1,2052-07-28,A,M,1,2,100\n"), "years from the rest"),
        (
            as_text(HEAD + "1,2025-07-28,A,M,200,300,100\n"),
            "row 2, column 'visitors': store '1' sold 201 units .* 100 visitors",
        ),
        (as_text(HEAD + "1,2025-07-28,A,M,1,2,90\n"), "row 3, column 'visitors': '90' differs"),
        (as_text("style,S,M\nA,1,2\nB,3,x\n"), "row 3, column 'M': 'x' is not a number"),
        (as_csv(TABLE.drop(columns="units_sold")), "no column was recognised as the units sold"),
        (as_csv(TABLE.drop(columns="size")), "no column was recognised as the size"),
        (as_text("date,style,size,aantal\n2025-07-28,A,S,3\n"), "units sold.*'aantal'.*--mapping"),
        (as_text("style,size,units,units\nA,S,1,2\n"), "each hold"),
        (as_text("style,size,units\nA,S,0\n"), "no sale"),
        (
            as_text("week,style,size,sold,opening_stock\n1,A,0,1,2\n1,A,0,1,3\n1,A,2,1,3\n"),
            "Excel turns 00 into 0",
        ),
        (as_text("week,style,size,sold,days in stock\n1,A,S,1,9\n"), "'9' is more days than its period has"),
        (Source("a.csv", "style,size,units\nСапог,S,1\n".encode("cp1251")), "row 2: .*--encoding cp1251"),
        (
            Source("a.csv", "style,size,units\nCafé crème,S,1\n".encode() + b"Z\xe9,S,1\n"),
            "row 3: .*not UTF-8",
        ),
        (as_text("SKU,Qty\nT-1,1\nT-2,2\n"), "no column was recognised as the size"),
    ],
)
def test_the_message_names_place_and_cause(source, message):
    with pytest.raises(InputError, match=message):
        read(source)


def test_files_that_do_not_belong_together(tmp_path):
    with pytest.raises(InputError, match=r"No store in stock.csv \(such as 'Soho'\)"):
        read(
            as_text("store,week,style,size,sold\n1,1,A,S,1\n"),
            as_text("store,week,style,size,opening\nSoho,1,A,S,1\n", "stock.csv"),
        )
    with pytest.raises(InputError, match="cannot be lined up"):
        read(
            as_text("week,style,size,sold\n1,A,S,1\n"),
            as_text("date,style,size,opening\n2025-07-28,A,S,1\n", "stock.csv"),
        )
    with pytest.raises(InputError, match=r"gone\.csv: cannot be read"):
        read_history([tmp_path / "gone.csv"])


def test_an_empty_number_is_reported():
    history = read(as_text(HEAD + "1,2025-07-28,A,M,,2,100\n"))
    blank = note_on("no number", history.notes)
    assert (blank.kind, figures(blank.text)[-1], names(blank.text)) == ("warning", 3, ["units_sold"])


@pytest.mark.parametrize(
    ("text", "key", "look", "answers"),
    [
        (
            "date,style,size,qty\n03/04/2025,A,S,1\n",
            "date_order",
            lambda r: r.periods[0],
            {"day-first": "2025-03-31", "month-first": "2025-03-03"},
        ),
        (
            "period,style,size,qty\n202506,A,S,1\n",
            "period_numbers",
            lambda r: r.periods[0],
            {"weeks": "2025-02-03", "months": "2025-06-01"},
        ),
        (
            "style;size;qty;price\nA;S;1;1.234\n",
            "decimal_mark",
            lambda r: r.price[0],
            {"point": 1.234, "comma": 1234},
        ),
        ("style,size,qty,amount\nA,S,2,50\n", "amounts", lambda r: r.price[0], {"unit": 50, "total": 25}),
        (
            "style,size,qty,revenue,cost\nA,S,2,90,50\n",
            "costs",
            lambda r: r.cost[0],
            {"unit": 50, "total": 25},
        ),
        (
            "style,size,31,32\nA,S,1,2\n",
            "across",
            lambda r: r.stores,
            {"stores": ("31", "32"), "weeks": ("All stores",)},
        ),
    ],
)
def test_what_the_data_cannot_settle_is_asked(text, key, look, answers):
    with pytest.raises(Question) as raised:
        read(as_text(text))
    question = raised.value
    assert (question.key, [choice.value for choice in question.choices]) == (key, list(answers))
    assert QUESTIONS[key].flag in str(question) and "history.csv" in question.prompt
    assert {value: look(read(as_text(text), **{key: value}).ranges[0]) for value in answers} == answers


def test_weekly_steps_settle_the_order_of_a_date():
    (part,) = read(
        as_text("date,style,size,qty\n08/04/2025,A,S,1\n08/11/2025,A,S,1\n07/28/2025,A,S,1\n")
    ).ranges
    assert part.periods == ("2025-07-28", "2025-08-04", "2025-08-11")


def test_another_encoding_by_choice():
    source = Source("a.csv", "style,size,units\nСапог,S,1\n".encode("cp1251"))
    assert by_item(read(source, encoding="cp1251")) == {("Сапог", "S"): 1}


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        ("MAX_FILE_BYTES", 100, "bytes"),
        ("MAX_UNPACKED_BYTES", 2000, "unpacked bytes"),
        ("MAX_ROWS", 50, "rows"),
        ("MAX_COLUMNS", 5, "columns"),
        ("MAX_CELLS", 500, "cells"),
        ("MAX_STORES", 1, "different stores"),
        ("MAX_STYLES", 2, "different styles"),
        ("MAX_SIZES", 3, "different sizes"),
        ("MAX_PERIODS", 4, "periods"),
        ("MAX_PANEL_CELLS", 50, "figures"),
    ],
)
def test_limits(monkeypatch, limit, value, words):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"{words} is over the limit of {value:,}"):
        read(Source("a.csv.gz", gzip.compress(as_csv(TABLE).content)))


def test_a_stray_cell_in_the_far_corner_of_a_sheet_is_refused_unread():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["style", "size", "units"])
        sheet.write(200_000, 300, "x")
    with pytest.raises(InputError, match="Delete stray cells"):
        read(Source("a.xlsx", buffer.getvalue()))


CELLS = st.sampled_from(
    [
        "",
        "style",
        "size",
        "units",
        "week",
        "date",
        "store",
        "stock",
        "closing stock",
        "sku",
        "price",
        "visitors",
        "received",
        "days in stock",
        "Total",
        "S",
        "M",
        "7.5",
        "0",
        "1",
        "2",
        "-1",
        "1,234",
        "2025-07-28",
        "2025-08-04",
        "03/04/25",
        "A",
        "A-S",
        '"',
        "#REF!",
    ]
)


def assert_reads_or_explains(*sources):
    try:
        inspect_tables(sources)
        books = read(*sources).reconciliation
    except InputError:
        return
    assert books.in_files == books.used + sum(entry.units for entry in books.set_aside)


@settings(max_examples=150)
@given(
    st.lists(st.lists(CELLS, max_size=6), max_size=6),
    st.sampled_from(["", "style,size,units,week,stock,store\n"]),
)
def test_any_grid_reads_or_is_explained(rows, header):
    assert_reads_or_explains(as_text(header + "\n".join(map(",".join, rows))))


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 8), CELLS), max_size=4), st.integers(0, 900))
def test_a_damaged_table_reads_or_is_explained(changes, cut):
    rows = [
        list(TABLE.columns),
        *TABLE.iloc[::11].astype(str).replace(",", "", regex=True).to_numpy().tolist(),
    ]
    for row, column, value in changes:
        rows[row][column] = value
    assert_reads_or_explains(Source("a.csv", "\n".join(map(",".join, rows)).encode()[: cut + 100]))
