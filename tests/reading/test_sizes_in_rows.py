"""Sizes inside names, variants and options, over two columns, and in scales that must not mix."""

import pandas as pd
import pytest

from stylesize.reading import MergeSizes, rearrange
from testkit.notes import figures, names, note_on
from tests.reading.files import as_csv, as_text, by_item, notes, read, set_aside, sizes_sold


def named(header, *texts, **columns):
    """A unit of the first, two of the second, and so on."""
    return read(as_csv(pd.DataFrame({**columns, header: texts, "qty": range(1, len(texts) + 1)})))


@pytest.mark.parametrize(
    ("names", "items"),
    [
        (["Tee - S", "Top - M / Red", "Top - L / Red"], ["Tee S", "Top M", "Top L"]),
        (["Tee (S, Red)", "Tee (S, Blue)"], ["Tee / Red S", "Tee / Blue S"]),
        (["Tee [Red / S]", "Tee [Red / M]"], ["Tee S", "Tee M"]),
        (["Tee, Small, Red", "Tee, Large, Red"], ["Tee Small", "Tee Large"]),
        (["Tee Size S Red", "Tee Size M Red"], ["Tee S", "Tee M"]),
        (["Tee - Size: S, Colour: Red", "Tee - Size: M, Colour: Red"], ["Tee S", "Tee M"]),
        (["Jean - Slim - 30 / 32", "Jean - Slim - 32 / 32"], ["Jean - Slim 30 / 32", "Jean - Slim 32 / 32"]),
        (["Tee - S - Red", "Tee - M - Red"], ["Tee S", "Tee M"]),
        (["Camiseta - P", "Camiseta - M", "Camiseta - G"], ["Camiseta P", "Camiseta M", "Camiseta G"]),
        (["Jean W30 L32", "Jean W32 L32"], ["Jean W30 L32", "Jean W32 L32"]),
        (["Bra - 34 / C / Nude", "Bra - 34 / B / Nude"], ["Bra 34 / C", "Bra 34 / B"]),
    ],
)
def test_each_name_is_judged_on_its_own(names, items):
    history = named("item", *names)
    sold = {" ".join(item): units for item, units in by_item(history).items()}
    assert sold == {item: units for units, item in enumerate(items, 1)}
    assert len(history.ranges) == 1 and "is not known" not in notes(history)


def test_in_a_shop_of_unsized_goods_numbers_in_names_are_no_sizes():
    others = [
        "Gift Card - 25",
        "Gift Card - 50",
        "Print 12",
        "Candle No 5",
        "Mug",
        "Tote",
        "Pin",
        "Vitamin C",
        "Soap",
    ]
    history = named("product", "Boot - 41", "Boot - 42", "Cap - L", *others)
    assert by_item(history) == {("Boot", "41"): 1, ("Boot", "42"): 2, ("Cap", "L"): 3}
    assert set_aside(history) == {"no size": sum(range(4, 13))}


def test_a_number_in_a_style_name_gives_way_to_the_size_in_the_sku():
    history = named(
        "item", "Runner 90", "Runner 90", "Runner 95", "Runner 95", sku=["A-41", "A-42", "B-41", "B-43"]
    )
    assert (history.styles, sizes_sold(history)) == (("Runner 90", "Runner 95"), ["41: 4, 42: 2, 43: 4"])


def test_a_name_that_repeats_its_size_column_is_cut_to_the_style():
    history = named("item", "Tee (Red, Small)", "Tee (Red, Large)", "Top", "Top", size=list("SLSM"))
    assert by_item(history) == {("Tee", "S"): 1, ("Tee", "L"): 2, ("Top", "S"): 3, ("Top", "M"): 4}


@pytest.mark.parametrize(
    ("header", "variants", "sold"),
    [
        ("options", ["Colour: Red; Size: M", "Colour: Red; Size: S"], "S: 2, M: 1"),
        ("Eigenschaften", ["Farbe=Rot|Größe=42", "Farbe=Rot|Größe=41"], "41: 2, 42: 1"),
        ("variation", ["Waist:32,Length:34", "Waist:30,Length:34"], "30x34: 2, 32x34: 1"),
        ("variation", ["Unisex shirt size:M,Name:Ann", "Unisex shirt size:S,Name:Bo"], "S: 2, M: 1"),
        ("variation", ["Band size:34,Cup size:B", "Band size:32,Cup size:B"], "32B: 2, 34B: 1"),
        ("variant", ["32 / Black / 34", "34 / Black / 34"], "32 / 34: 1, 34 / 34: 2"),
        ("variant", ["Black / 9.5 / Wide", "Black / 9 / Wide"], "9 / Wide: 2, 9.5 / Wide: 1"),
        ("variant", ["Tall / L", "Tall / M"], "M / Tall: 2, L / Tall: 1"),
        ("variant", ["Azul / G", "Azul / P"], "P: 2, G: 1"),
        ("variant", ["M / R", "S / R"], "S: 2, M: 1"),
        ("variant", ["M / 001", "S / 001"], "S: 2, M: 1"),
        ("variant", ["Tan, 11 M US", "Tan, 10.5 M US"], "10.5 M US: 2, 11 M US: 1"),
        ("variant", ["Red,M", "Red,S"], "S: 2, M: 1"),
    ],
)
def test_variants_and_labelled_options(header, variants, sold):
    history = named(header, *variants, style="Tee")
    assert (history.styles, sizes_sold(history), history.ranges[0].lanes) == (("Tee",), [sold], (0, 0))


@pytest.mark.parametrize(
    ("headers", "rows", "sold"),
    [
        ("Size,Cup", "34,B 34,C 36,B", "34B: 1, 36B: 3, 34C: 2"),
        ("Size,Width", "9,M 9,W 10,M", "9 / M: 1, 10 / M: 3, 9 / W: 2"),
        ("Waist,Length", "30,32 32,34 34,32", "30x32: 1, 34x32: 3, 32x34: 2"),
        ("Size,Length", "M,Regular M,Long L,Regular", "M / Regular: 1, L / Regular: 3, M / Long: 2"),
        ("Size,Inseam", "S,30 S,32 M,30", "Sx30: 1, Mx30: 3, Sx32: 2"),
        ("Size,Length", "S,68 M,70 L,72", "S: 1, M: 2, L: 3"),
        ("Size,Width", "8,M 9,M 10,M", "8: 1, 9: 2, 10: 3"),
    ],
)
def test_a_second_column_joins_the_size_if_it_tells_garments_apart(headers, rows, sold):
    lines = "".join(f"Tee,{row},{units}\n" for units, row in enumerate(rows.split(), 1))
    assert sizes_sold(read(as_text(f"Style,{headers},Qty\n{lines}"))) == [sold]


def test_spellings_of_a_colour_do_not_split_a_style():
    assert named("variant", "S / Green", "M / green.", style="Tee").styles == ("Tee",)


def test_a_cut_is_a_style_of_its_own():
    history = read(as_text("Style,Size,Fit,Qty\nShirt,M,Slim,1\nShirt,M,Classic,2\n"))
    assert by_item(history) == {("Shirt / Slim", "M"): 1, ("Shirt / Classic", "M"): 2}


@pytest.mark.parametrize(
    "run",
    [
        "XCH|CH|M|G|XG|XXG",
        "P|M|G|GG|XG|G1|G2",
        "Chica|Mediana|Grande|Extra Grande",
        "TP|P|M|G|TG",
        "YS|Youth Medium|Y-L|YXL",
        "5|6|6X|7|8|10",
        "XL|2X|3X|4X|5X|6X",
    ],
)
def test_other_scales_come_in_fitting_order(run):
    (part,) = named("size", *sorted(run.split("|")), style="Tee").ranges
    assert (part.sizes, set(part.lanes)) == (tuple(run.split("|")), {0})


@pytest.mark.parametrize(
    "runs",
    [
        ("35-38|39-42|43-46", "36/37|38/39|40/41"),
        ("S (6-8)|M (10-12)", "S (36-38)|M (40-42)"),
        ("P|M|G|GG", "S|M|L|XL"),
        ("YS|YM|YL", "S|M|L"),
    ],
)
def test_unrelated_scales_are_separate_ranges(runs):
    first, second = (run.split("|") for run in runs)
    history = named("size", *first, *second, style=["A"] * len(first) + ["B"] * len(second))
    assert {part.styles: "|".join(part.sizes) for part in history.ranges} == {
        ("A",): runs[0],
        ("B",): runs[1],
    }
    assert all(set(part.lanes) == {0} for part in history.ranges)


def test_thin_styles_of_one_scale_stay_together():
    history = named("size", "S (34/36)", "M (38/40)", "L (42/44)", style=list("ABC"))
    assert len(history.ranges) == 1


def test_a_far_number_in_place_of_a_size_is_flagged_as_a_code():
    rows = [(style, size) for style in "ABC" for size in (36, 37, 38, 39, 40)]
    rows += [("D", size) for size in (36, 37, 58, 39, 40)]
    history = read(as_csv(pd.DataFrame(rows, columns=["style", "size"]).assign(gender="Women", sold=20)))
    stray = note_on("code", history.notes)
    assert (stray.kind, figures(stray.text), names(stray.text)) == ("warning", [5], ["58", "38"])
    assert "code" not in notes(rearrange(history, [MergeSizes("Women", ("38", "58"), "38")]))


@pytest.mark.parametrize(
    ("run", "name"),
    [
        ("36|37|38|39|58", "Sizes 36-39"),
        ("32B|34B|36B|32C|38C", "Sizes 32B-38C"),
        ("40|45", "Sizes 40 and 45"),
        ("Groot|Klein|Middel", "Sizes Groot, Klein and others"),
    ],
)
def test_a_name_says_what_the_range_holds(run, name):
    assert [part.name for part in named("size", *run.split("|"), style="A").ranges] == [name]


def test_unknown_orders_are_one_note_for_all_ranges():
    history = named("size", "A1", "A2", "B1", "B2", style=list("XXYY"))
    assert len(history.ranges) == 2 and notes(history).count("is not known") == 1
