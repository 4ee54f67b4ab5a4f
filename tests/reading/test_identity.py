"""SKUs say which rows are one style: across a change of title, under one title, and whoever bought."""

from pathlib import Path

import pytest

from stylesize.inventory import WAREHOUSE
from stylesize.reading import ReadOptions, read_inventory
from stylesize.reading.joining import load_added
from stylesize.workspace import unpack
from tests.reading.files import by_item, case, notes, on_hand, read, sizes_sold, table
from tests.reading.joining.exports import in_parts

HEADER = "date,product,sku,size,qty"


def codes(history):
    return {cell: skus[0] for each in history.ranges for cell, skus in each.skus.items()}


def test_a_renamed_product_is_one_style_under_its_latest_name():
    history = case("renamed-product-splits-style")
    assert by_item(history) == {
        ("Willow Pants", "S"): 24,
        ("Willow Pants", "M"): 48,
        ("Willow Pants", "L"): 24,
    }
    assert list(codes(history).values()) == ["WP01BKS", "WP01BKM", "WP01BKL"]
    assert "'Willow Pant' as 'Willow Pants'" in notes(history)


def test_sizes_and_colours_that_have_not_sold_since_follow_the_new_name():
    header = "date,item,sku,qty"
    old = [f"24/02/2025,Ash Shirt - {variant},{sku},2" for variant, sku in SHIRTS.items()]
    new = "03/03/2025,The Sunday Overshirt - Sea / M,40012,5"
    stock = table("sku,on hand", "40012,7", "40013,1", name="stock.csv")
    history = read(table(header, new, name="a.csv"), table(header, *old, name="b.csv"), stock)
    sea, rust = "The Sunday Overshirt / Sea", "The Sunday Overshirt / Rust"
    assert by_item(history) == {(sea, "M"): 7, (sea, "L"): 2, (rust, "M"): 2}
    assert on_hand(history) == {"All stores": 8}


SHIRTS = {"Blue / M": 40012, "Blue / L": 40013, "Rust / M": 40022}


@pytest.mark.parametrize(
    ("rows", "sold"),
    [
        (  # a size under a new label
            ["03,Tee,T-100,8,1", "03,Tee,T-101,10,2", "10,Tee,T-100,UK 8,3", "10,Tee,T-101,UK 10,4"],
            {("Tee", "UK 8"): 4, ("Tee", "UK 10"): 6},
        ),
        (  # one code for all sizes
            ["03,Tee,T-100,S,1", "03,Tee,T-100,M,2", "10,Box Top,T-100,S,3", "10,Box Top,T-100,M,4"],
            {("Box Top", "S"): 4, ("Box Top", "M"): 6},
        ),
        (  # renamed twice, and not every size sold each time
            [
                "03,Tee,501,S,1",
                "03,Tee,502,M,2",
                "03,Tee,503,L,3",
                "10,Top,501,S,4",
                "10,Top,502,M,5",
                "17,Vest,501,S,6",
            ],
            {("Vest", "S"): 11, ("Vest", "M"): 7, ("Vest", "L"): 3},
        ),
        (  # the title goes on to another product
            ["03,Tee,T1-S,S,1", "03,Tee,T1-M,M,2", "10,Old Tee,T1-S,S,3", "17,Tee,T2-S,S,4"],
            {("Old Tee", "S"): 4, ("Old Tee", "M"): 2, ("Tee", "S"): 4},
        ),
        (  # no codes at all, and line numbers
            ["03,Tee,N/A,S,1", "10,Hat,N/A,S,2", "03,Coat,1,M,3", "10,Vest,1,M,4"],
            {("Tee", "S"): 1, ("Hat", "S"): 2, ("Coat", "M"): 3, ("Vest", "M"): 4},
        ),
        (  # a parent's code on two colours that sell side by side
            ["03,Tee Red,TEE,S,1", "04,Tee Blue,TEE,M,2", "10,Tee Red,TEE,M,3"],
            {("Tee Red", "S"): 1, ("Tee Blue", "M"): 2, ("Tee Red", "M"): 3},
        ),
        (  # a code that takes over from another
            ["03,Tee,TEE-S,S,1", "10,Tee,TEE-S,S,2", "17,Tee,TEE2-S,S,3", "24,Tee,TEE2-M,M,4"],
            {("Tee", "S"): 6, ("Tee", "M"): 4},
        ),
        (  # the size amid the code, and spelled otherwise
            ["03,Tee,T-2XL-RED,XXL,1", "03,Tee,T-M-RED,M,2", "03,Tee,T-M-SKY,M,3"],
            {("Tee / T-RED", "XXL"): 1, ("Tee / T-RED", "M"): 2, ("Tee / T-SKY", "M"): 3},
        ),
        (  # sizes as numbers in the code
            ["03,Tee,TR01,S,1", "03,Tee,TR02,M,2", "03,Tee,TB01,S,3", "03,Tee,TB02,M,4"],
            {("Tee / TR0", "S"): 1, ("Tee / TR0", "M"): 2, ("Tee / TB0", "S"): 3, ("Tee / TB0", "M"): 4},
        ),
        (  # barcodes
            ["03,Tee,50017,S,1", "03,Tee,50024,M,2", "03,Tee,50031,S,3", "03,Tee,50048,M,4"],
            {
                ("Tee / 50017", "S"): 1,
                ("Tee / 50017", "M"): 2,
                ("Tee / 50031", "S"): 3,
                ("Tee / 50031", "M"): 4,
            },
        ),
    ],
)
def test_which_rows_are_one_style(rows, sold):
    assert by_item(read(table(HEADER, *(f"2025-03-{row}" for row in rows)))) == sold


def test_codes_under_one_title_are_styles_and_stock_is_matched_by_them():
    history, title = case("one-title-many-colours"), "Printed Cotton Kurta"
    weekly = {"indigo": (4, 8, 4), "rust": (2, 4, 2), "lime": (1, 1, 1)}
    cells = {(c, size): 6 * n for c, own in weekly.items() for size, n in zip("SML", own, strict=True)}
    assert by_item(history) == {(f"{title} / kurta-{c}", size): n for (c, size), n in cells.items()}
    assert codes(history) == {(f"{title} / kurta-{c}", size): f"kurta-{c}" for c, size in cells}
    count = table("product,sku,size,units", f"{title},kurta-rust,S,3", f"{title},kurta-rust,L,4")
    lines = read_inventory({WAREHOUSE: count}, history.ranges).get(WAREHOUSE).lines
    rust = f"{title} / kurta-rust"
    assert sorted(lines[["style", "size", "units"]].to_numpy().tolist()) == [[rust, "L", 4], [rust, "S", 3]]
    assert case("one-title-many-colours", styles="by-title").styles == (title,)


def test_a_title_stays_whole_with_a_warning_where_the_stock_has_no_codes():
    sales = table(HEADER, "2025-03-03,Tee,T-RED-M,M,2", "2025-03-03,Tee,T-SKY-M,M,3")
    history = read(sales, table("product,size,on hand", "Tee,M,9", name="stock.csv"))
    assert history.styles == ("Tee",) and "not every table gives those SKUs" in notes(history)


def test_a_gender_that_varies_within_a_sku_is_the_shoppers():
    history = case("shopper-gender-splits-style")
    assert history.styles == ("DR101", "DR102") and sizes_sold(history) == ["S: 19, M: 48, L: 23"]
    rows = ["2025-03-03,Tee,S,1,F,31", "2025-03-04,Tee,S,2,M,45", "2025-03-05,Tee,M,1,F,22"]
    assert read(table("date,item,size,qty,sex,customer age", *rows)).styles == ("Tee",)
    assert read(table("date,item,size,qty,sex,price", *rows)).styles == ("Tee / F", "Tee / M")


def test_added_weeks_keep_the_names_and_a_new_code_gets_its_own():
    weeks = (
        ["2025-03-03,Tee,T-RED-M,M,2"],
        ["2025-03-10,Tee,T-RED-M,M,1", "2025-03-10,Tee,T-SKY-M,M,3"],
        ["2025-03-17,Top,T-RED-M,M,4", "2025-03-17,Top,T-RED-L,L,5", "2025-03-17,Top,T-SKY-M,M,6"],
    )
    history = in_parts(*([table(HEADER, *rows)] for rows in weeks)).history
    assert by_item(history) == {("Tee", "M"): 7, ("Tee", "L"): 5, ("Tee / T-SKY", "M"): 9}


def test_a_workspace_of_release_1_1_keeps_its_styles_when_a_week_is_added():
    sample = Path(__file__).parents[1] / "samples" / "workspace-2-by-titles.stylesize"
    saved = unpack(sample.read_bytes(), sample.name)
    lines = [
        "Women,Kurta,KT-RUST",
        "Women,Kurta,KT-INDIGO",
        "Women,Pants,WP-S",
        "Men,Tee,T1-S",
        "Women,Tee,T1-S",
    ]
    rows = (f"9{n},C{n},2025-03-17,{line},S,1" for n, line in enumerate(lines))
    week = table("Order,Customer,Date,Gender,Product,SKU,Size,Qty", *rows)
    history = load_added(saved.load, [week], ReadOptions()).history
    assert sorted(history.styles) == sorted(saved.history.styles)
    assert sorted(history.styles) == ["Kurta", "Pant", "Pants", "Tee / Men", "Tee / Women"]
    assert by_item(history)["Kurta", "S"] == 6 and "stay one style, as in the history" in notes(history)


def test_a_size_code_that_ends_the_sku():
    history = case("size-code-ends-sku")
    assert sizes_sold(history) == ["S1: 36, S2: 90, S3: 72, S4: 18"]
    assert (len(history.styles), len(history.stores)) == (3, 2)


@pytest.mark.parametrize(
    "sizes", [("S", "M", "XL", "2XL"), ("38", "39", "40", "41"), ("T1", "T2", "T3", "T4")]
)
def test_other_sizes_that_end_a_code(sizes):
    rows = [f"{stem}{size},{n}" for stem in ("AB12", "AB7K", "9044") for n, size in enumerate(sizes, 1)]
    history = read(table("article,sold", *rows[1:]))
    assert set(history.styles) == {"AB12", "AB7K", "9044"}
    assert sizes_sold(history) == [", ".join(map("{}: {}".format, sizes, (2, 6, 9, 12)))]


def test_the_column_of_codes_that_the_history_knows_is_the_sku():
    sales = table(HEADER, "2025-03-03,Tee,FT-100,S,2", "2025-03-12,Tee,FT-101,M,5")
    rows = "210000000011,FT-100,Shirt no. 1,4", "210000000012,FT-101,Shirt no. 2,6"
    items = table("System ID,Custom SKU,Item,Qty", *rows, name="stock.csv")
    assert read_inventory({WAREHOUSE: items}, read(sales).ranges).get(WAREHOUSE).total == 10
    assert read(sales, items).ranges[0].on_hand.units.tolist() == [[4, 6]]
