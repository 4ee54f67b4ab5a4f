"""Which styles share a range, and the sizes they are made in."""

import pandas as pd

from tests.reading.files import as_csv, as_text, read


def sales(runs, units=30, **columns):
    rows = [(style, size, units) for style, sizes in runs.items() for size in sizes.split()]
    table = pd.DataFrame(rows, columns=["style", "size", "units"])
    return as_csv(table.assign(**{name: table["style"].map(values) for name, values in columns.items()}))


def ranges(history):
    return {part.name: part.styles for part in history.ranges}


def test_ranges_are_named_by_their_sizes_and_come_largest_first():
    history = read(sales({"W": "35 36 37 38 39", "M": "38 39 40 41 42 43", "T": "S M L", "Cap": "O/S"}))
    assert list(ranges(history).items()) == [
        ("Sizes 38-43", ("M",)),
        ("Sizes 35-39", ("W",)),
        ("Sizes S-L", ("T",)),
        ("One size", ("Cap",)),
    ]


def test_a_gender_or_category_column_decides_but_never_mixes_scales():
    source = sales(
        {"A": "38 39 40", "B": "38 39 40", "C": "S M"}, gender={"A": "Men", "B": "Women", "C": "women"}
    )
    assert ranges(read(source)) == {"Men": ("A",), "Women, sizes 38-40": ("B",), "Women, sizes S-M": ("C",)}


def test_one_name_for_men_and_women_is_two_styles():
    history = read(as_text("style,gender,size,units\nRunner,Men,42,2\nRunner,Women,38,1\n"))
    assert ranges(history) == {"Men": ("Runner / Men",), "Women": ("Runner / Women",)}


def test_a_size_that_never_sold_stays():
    (part,) = read(as_text("style,size,units\nA,S,4\nA,M,9\nA,L,0\n")).ranges
    assert (part.sizes, part.units_by_size.tolist()) == (("S", "M", "L"), [4, 9, 0])


def test_a_grid_filled_with_zeros_keeps_its_scales_apart():
    history = read(as_text("style,S,M,38,39\nTee,1,2,0,0\nBoot,0,0,3,4\n"))
    assert [part.sizes for part in history.ranges] == [("38", "39"), ("S", "M")]


def test_made_fills_gaps_and_trusts_an_absence_only_with_evidence():
    rows = "".join(f"Full,{size},90\n" for size in ("6", "6.5", "7", "7.5", "8"))
    rows += (
        "Short,7,40\nShort,7.5,40\nThin,7,1\nWhole,6,40\nWhole,7,40\nWhole,8,40\nHoled,6.5,40\nHoled,8,40\n"
    )
    (part,) = read(as_text("style,size,units\n" + rows)).ranges
    assert dict(zip(part.styles, part.made.astype(int).tolist(), strict=True)) == {
        "Full": [1, 1, 1, 1, 1],
        "Holed": [0, 1, 1, 1, 1],
        "Short": [0, 0, 1, 1, 0],
        "Thin": [1, 1, 1, 1, 1],
        "Whole": [1, 0, 1, 0, 1],
    }


def test_a_gap_that_lasts_a_season_is_a_size_that_is_not_made():
    weeks = pd.date_range("2025-01-06", periods=12, freq="7D").strftime("%Y-%m-%d")
    lives = {"Full": (weeks, "6 7 8 9"), "Lasting": (weeks, "6 7 9"), "Recent": (weeks[-4:], "6 7 9")}
    rows = [
        (day, style, size, 9) for style, (days, run) in lives.items() for day in days for size in run.split()
    ]
    (part,) = read(as_csv(pd.DataFrame(rows, columns=["week", "style", "size", "units"]))).ranges
    made = dict(zip(part.styles, part.made[:, 2].tolist(), strict=True))
    assert made == {"Full": True, "Lasting": False, "Recent": True}


def test_a_product_table_says_what_is_made():
    (part,) = read(
        as_text("sku,qty\n1,1\n4,1\n", "sales.csv"),
        as_text("sku,style,size\n1,A,S\n2,A,M\n3,B,M\n4,B,L\n", "products.csv"),
    ).ranges
    assert (part.sizes, part.made.tolist()) == (("S", "M", "L"), [[True, True, False], [False, True, True]])


def test_a_rare_size_is_not_added_across_sizes_that_a_style_lacks():
    full = "".join(
        f"Full,{size},{n}\n" for size, n in {"S": 80, "M": 200, "L": 200, "XL": 80, "2XL": 9}.items()
    )
    (part,) = read(as_text(f"style,size,units\n{full}Small,S,40\nFew,S,7\nLarge,XL,2\n")).ranges
    assert dict(zip(part.styles, part.made.astype(int).tolist(), strict=True)) == {
        "Few": [1, 1, 0, 0, 0],  # 2.3 sightings were due in M, and 4.5 in M and L together
        "Full": [1, 1, 1, 1, 1],
        "Large": [1, 1, 1, 1, 1],
        "Small": [1, 0, 0, 0, 0],
    }


def test_styles_with_different_runs_keep_their_own():
    (part,) = read(sales({"Regular": "M L XL", "Curve": "XL 2XL 3XL"})).ranges
    assert part.made.astype(int).tolist() == [[0, 0, 1, 1, 1], [1, 1, 1, 0, 0]]
