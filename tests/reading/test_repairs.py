"""The planner's repairs: each reads a file that no guess does, and next week's."""

import time

import pytest

from stylesize.inventory import WAREHOUSE
from stylesize.messages import InputError
from stylesize.reading import (
    ColumnError,
    DateFormat,
    FileDate,
    KeepRows,
    LeaveOutRows,
    Question,
    ReadOptions,
    SizeOption,
    SplitColumn,
    inspect_tables,
    read_history,
    read_inventory,
)
from stylesize.reading.joining import load_added, load_alone
from stylesize.reading.values.date_patterns import DatePattern
from stylesize.reading.values.split_patterns import SplitPattern, pattern_by_example
from tests.reading.files import by_item, notes, read, set_aside, sizes_sold, table


def repaired(source, *repairs):
    """As the Data page makes them, and as the mapping file keeps them."""
    options = ReadOptions()
    for repair in repairs:
        options = options.with_repair(repair, inspect_tables([source], options)[0])
    kept = ReadOptions.from_json(options.to_json(), "mapping.json")
    assert kept == options
    return kept


def test_rows_are_left_out_or_kept_by_their_values_and_accounted_for():
    header = "order,date,item,size,qty,channel"
    rows = ["1,2025-03-03,Tee,S,1,Web", "1,,Tee,M,2,", "2,2025-03-04,Tee,M,4,STAFF", "2,,Cap,L,8,"]
    sales = table(header, *rows)
    for repair in (LeaveOutRows("channel", ("Staff",)), KeepRows("channel", ("Web",))):
        history = read_history([sales], repaired(sales, repair))
        assert by_item(history) == {("Tee", "S"): 1, ("Tee", "M"): 2} and history.styles == ("Tee",)
        assert set_aside(history) == {"left out by choice": 12} and history.reconciliation.in_files == 15
    with pytest.raises(InputError, match="leaves none"):
        read_history([sales], repaired(sales, KeepRows("channel", ("Shop",))))


def test_a_repair_is_for_tables_with_much_the_same_headers():
    sales = table("date,item,size,qty,tag,note", "2025-03-03,Tee,S,1,a,", "2025-03-03,Tee,M,2,b,")
    options = repaired(sales, KeepRows("tag", ("a",)))
    week = table("date,item,size,qty,Tag,till", "2025-03-10,Tee,S,4,a,1", "2025-03-10,Tee,M,8,c,1")
    products = table("item,price,tag", "Tee,20,new", name="products.csv")
    history = load_added(load_alone([sales], options), [week, products], options).history
    assert by_item(history) == {("Tee", "S"): 5} and history.ranges[0].price.tolist() == [20]
    assert set_aside(history) == {"left out by choice": 10} and "'c' under 'Tag' left out" in notes(history)


@pytest.mark.parametrize(
    ("texts", "parts", "last"),
    [
        (["AB-12-RED-03", "C7-SKY-11"], ("AB-12", "RED", "03"), ("C7", "SKY", "11")),
        (["WP01BKS", "WP01BKM", "WP01NVM", "WP01NVXL"], ("WP01", "BK", "S"), ("WP01", "NV", "XL")),
        (["44100738", "44100739", "5120738"], ("4410", "07", "38"), ("512", "07", "38")),
        (["3|Ash Tee (Red) #77", "12|Elm (Sky) #9"], ("Ash Tee", "Red", "3"), ("Elm", "Sky", "12")),
        (["SS25/M/TEE", "AW24/XL/TOP"], ("TEE", "", "M"), ("TOP", "", "XL")),
    ],
)
def test_a_split_by_example_holds_for_the_other_values(texts, parts, last):
    def named(values):
        return {role: value for role, value in zip(("style", "colour", "size"), values, strict=True) if value}

    found = SplitPattern.of(pattern_by_example(texts[0], named(parts), texts)).split(texts[-1])
    assert {role: value for role, value in found.items() if role != "unused"} == named(last)


def test_a_refusal_offers_the_split_and_the_codes_become_skus():
    rows = [f"2025-03-03,{stem}0{n},{n}" for stem in ("K77", "K81") for n in (1, 2, 3)]
    sales = table("date,article,qty", *rows, "2025-03-03,X,9")
    with pytest.raises(ColumnError, match=r'"pattern": "\{style}\{size:2}"') as refusal:
        read(sales)
    hint = refusal.value.hint
    options = repaired(sales, SplitColumn(hint.column, *hint.values))
    history = read_history([sales], options)
    assert sizes_sold(history) == ["1: 2, 2: 4, 3: 6"] and set_aside(history) == {"no size": 9}
    count = table("Ref,units", "K8102,7")
    lines = read_inventory({WAREHOUSE: count}, history.ranges, options=options).get(WAREHOUSE).lines
    assert lines[["style", "size", "units"]].to_numpy().tolist() == [["K81", "2", 7]]


def test_the_option_that_holds_the_size_outranks_one_that_is_called_so():
    sales = table("item,variations,sold", 'Bib,"Print size: Large, Fits: Tiny",2', 'Bib,"Fits: Big",3')
    assert by_item(read_history([sales], repaired(sales, SizeOption("fits")))).keys() >= {("Bib", "Big")}
    with pytest.raises(ColumnError) as refusal:
        read(table("item,variations,sold", "Bib,Fits: Tiny,2", "Bib,Fits: Big,3"))
    assert (refusal.value.hint.repair, refusal.value.hint.values) == ("size_option", ("Fits",))
    header = "Handle,Title,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant SKU"
    products = table(header, "b,Bib,Size,A4,Fits,Tiny,B1", "b,,,A4,,Big,B2", name="products.csv")
    history = read_history(
        [table("sku,sold", "B1,2", "B2,3"), products], repaired(products, SizeOption("Fits"))
    )
    assert by_item(history) == {("Bib", "Tiny"): 2, ("Bib", "Big"): 3}


@pytest.mark.parametrize(
    ("pattern", "text", "date"),
    [
        ("YYMMDD", "250304", "2025-03-04"),
        ("yyyymmdd", "INV20250304091400", "2025-03-04"),
        ("DD MM YYYY", "ngày 4 tháng 3 năm 2025", "2025-03-04"),
        ("MM/DD/YY", "paid Mar 4 '25 (card)", "2025-03-04"),
        ("YYWW", "2510", "2025-W10"),
        ("MM.YYYY", "P3.2025", "Mar 2025"),
        ("YYMMDD", "251304", "251304"),
    ],
)
def test_how_dates_are_written(pattern, text, date):
    assert DatePattern.of(pattern).rewritten(text) == date


def test_a_column_of_such_dates_dates_the_sales():
    sales = table("day,item,size,qty", "040325,Tee,S,1", "120325,Tee,S,2")
    with pytest.raises(InputError):
        read(sales)
    history = read_history([sales], repaired(sales, DateFormat("day", "DDMMYY")))
    assert history.ranges[0].periods == ("2025-03-03", "2025-03-10")


def test_a_files_date_is_not_taken_for_next_weeks_file_of_the_same_name():
    first, second = (table("style,size,sold", f"Tee,M,{n}", name="export.csv") for n in (2, 3))
    with pytest.raises(Question) as question:
        read(first, table("style,size,sold", "Tee,M,3", name="export (1).csv"))
    assert question.value.hint.repair == "file_date"
    load = load_alone([first], repaired(first, FileDate("export.csv", "2025-06-02")))
    with pytest.raises(InputError, match="have no dates") as refusal:
        load_added(load, [second], load.options)
    assert refusal.value.hint.repair == "file_date"
    options = load.options.with_repair(FileDate("export.csv", "2025-06-09"), inspect_tables([second])[0])
    assert load_added(load, [second], options).history.ranges[0].periods == ("2025-06-02", "2025-06-09")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('"repair": "split", "column": "a", "pattern": "(a+)+$"', "no pattern for a split"),
        ('"repair": "split", "column": "a", "pattern": "{style}{size}"', "just one part"),
        ('"repair": "date_format", "column": "a", "pattern": "D D D D Y"', "no pattern for dates"),
        ('"repair": "file_date", "table": "a", "date": "soon"', "is no date"),
        ('"repair": "keep", "column": "a"', r"repairs\[0\].values is missing"),
    ],
)
def test_a_mapping_with_a_bad_repair_is_refused_by_name(entry, message):
    with pytest.raises(InputError, match=f"mapping.json: .*{message}"):
        ReadOptions.from_json(f'{{"format": 2, "repairs": [{{{entry}}}]}}'.encode(), "mapping.json")


def test_what_a_planner_types_is_plain_text_and_takes_no_time():
    text, started = "a" * 50_000 + "!", time.process_time()
    assert SplitPattern.of("{style}(a+)+${size}").split(text) is None
    assert SplitPattern.of("{style}(a+)+${size}").split("Tee(a+)+$M") == {"style": "Tee", "size": "M"}
    assert DatePattern.of("DD(a*)*MM(a*)*YY").rewritten("1" + text) == "1" + text
    assert pattern_by_example(text, dict.fromkeys(("style", "colour", "size"), "a"), [text] * 300)
    assert time.process_time() - started < 2
