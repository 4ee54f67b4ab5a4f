import json
from pathlib import Path

import pytest

from stylesize import fit, load_model, save_model
from stylesize.messages import InputError
from stylesize.product_facts import ProductFacts
from stylesize.reading import ReadOptions, read_history
from stylesize.reading.joining import difference, load_added, load_alone
from stylesize.reading.options import ColumnMapping
from stylesize.workspace import Workspace, pack, unpack
from tests.reading.files import as_text, by_item

SAMPLE = Path(__file__).parents[1] / "samples" / "products-1.json"
CELLS = [(style, size) for style in ("Tee", "Polo") for size in ("S", "M", "L")]
SALES = as_text(
    "week,sku,style,size,units_sold\n"
    + "".join(f"2026-01-{day},{j}{k}1,{j},{k},3\n" for day in ("05", "12") for j, k in CELLS),
    "sales.csv",
)


def table(*lines, name="products.csv"):
    return as_text("\n".join(lines), name)


def read(*lines, **options):
    history = read_history([SALES, table(*lines)], ReadOptions(**options))
    assert by_item(history) == dict.fromkeys(CELLS, 6)
    return history


def warnings(history):
    return [note.text for note in history.notes if note.kind == "warning" and "products.csv" in note.text]


WHOLE = (
    "Style,Description,Colour,Category,Class,Supplier,Lead time (weeks),MOQ,Case pack,Size ratio",
    'Tee,Fern tee,Green,Tops,Jersey,Acme,8,"1,200",12,1-2-1',
    "polo,,,Tops,,ACME,,,,",
    "Gone,Old vest,Red,Tops,Jersey,Other,soon,,,",
)
FACTS = {
    "Tee": ProductFacts("Fern tee", "Green", "Jersey", "Acme", 8, 1200, 12, (1, 2, 1)),
    "Polo": ProductFacts(product_class="Tops", supplier="Acme"),
}


def test_a_product_table_gives_each_style_of_the_history_its_facts():
    history = read(*WHOLE)
    assert (history.products, warnings(history)) == (FACTS, [])
    assert read_history([SALES]).products == {}


@pytest.mark.parametrize(
    ("header", "cell", "fact"),
    [
        ("leadtime_prod_w", "7", {"lead_weeks": 7}),
        ("Lead Days", "21", {"lead_weeks": 3}),
        ("Supplier lead time (days)", "6 weeks", {"lead_weeks": 6}),
        ("Lead time", "14 days", {"lead_weeks": 2}),
        ("Min order qty", "48.0", {"minimum": 48}),
        ("Minimum", "1.200", {"minimum": 1200}),
        ("Units per carton", "6 pcs", {"case_pack": 6}),
        ("Pack size", "6", {"case_pack": 6}),
        ("Prepack", "0:2:1", {"size_ratio": (0, 2, 1)}),
        ("Vendor", "Acme", {"supplier": "Acme"}),
    ],
)
def test_a_table_of_one_fact_in_any_words(header, cell, fact):
    history = read(f"style,{header}", f"Tee,{cell}", f"Polo,{cell}")
    assert history.products == dict.fromkeys(("Tee", "Polo"), ProductFacts(**fact))
    assert not warnings(history)


@pytest.mark.parametrize(("cell", "weeks", "unit"), [(8, 8, "weeks"), (56, 8, "days")])
def test_a_lead_time_with_no_unit_is_warned_of_until_its_role_says(cell, weeks, unit):
    history = read("style,Lead time", f"Tee,{cell}")
    assert history.products["Tee"].lead_weeks == weeks and f"read as {unit}" in warnings(history)[0]
    told = read(
        "style,Lead time", f"Tee,{cell}", mappings=(ColumnMapping((), (("Lead time", "lead_days"),)),)
    )
    assert told.products["Tee"].lead_weeks == cell / 7 and not warnings(told)


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        *(("lead_weeks", cell) for cell in ("TBC", "-2", "6-8", "400")),
        *(("minimum", cell) for cell in ("lots", "-1", "2.5", "€500", "5012345678900")),
        ("case_pack", "0"),
        *(("size_ratio", cell) for cell in ("1-2-2-1", "2001-02-02", "0-0-0", "2-2-1", "4")),
    ],
)
def test_a_bad_term_is_named_with_its_row_and_the_rest_is_kept(column, cell):
    good = {"lead_weeks": "8", "minimum": "60", "case_pack": "12", "size_ratio": "1-2-1"}
    rows = [
        ",".join([name, *terms.values()]) for name, terms in (("Tee", good), ("Polo", good | {column: cell}))
    ]
    history = read(",".join(["style", *good]), *rows)
    terms = {"lead_weeks": 8, "minimum": 60, "case_pack": 12, "size_ratio": (1, 2, 1)}
    assert history.products == {"Tee": ProductFacts(**terms), "Polo": ProductFacts(**terms | {column: None})}
    (text,) = warnings(history)
    assert f"row 3, column '{column}': '{cell}'" in text


def test_a_table_by_sku_gives_what_a_styles_rows_agree_on():
    history = read(
        "sku,style,size,Product name,lead_weeks",
        *("TeeS1,Tee,S,Fern tee - S,", "TeeM1,Tee,M,Fern tee - M,8", "TeeL1,Tee,L,Fern tee - L,9"),
    )
    assert history.products == {"Tee": ProductFacts("Fern tee", lead_weeks=8)}
    assert "row 4" in warnings(history)[0]
    assert read("sku,supplier", "PoloM1,Acme").products == {"Polo": ProductFacts(supplier="Acme")}


def test_a_table_without_colours_speaks_for_each_colour():
    sales = table("style,colour,size,units_sold", "Tee,Red,M,2", "Tee,Blue,M,3", name="sales.csv")
    history = read_history([sales, table("style,supplier", "Tee,Acme")])
    assert history.products == dict.fromkeys(("Tee / Blue", "Tee / Red"), ProductFacts(supplier="Acme"))


def test_facts_outlast_an_added_week_and_give_way_to_a_later_table():
    first = load_alone([SALES, table(*WHOLE)], ReadOptions())
    week = table("week,sku,style,size,units_sold", "2026-01-19,TeeS1,Tee,S,1", name="week.csv")
    assert load_added(first, [week], first.options).history.products == FACTS
    later = load_added(first, [table("style,lead days", "TEE,70")], first.options)
    assert vars(later.history.products["Tee"]) == vars(FACTS["Tee"]) | {"lead_weeks": 10}
    change = difference(first.history, later)
    assert "nothing" not in change.summary and any("1 style" in note.text for note in change.notes)


def test_facts_are_kept_in_the_workspaces_history_and_in_the_model_file(tmp_path):
    history = unpack(pack(Workspace(read(*WHOLE))), "saved").history
    save_model(fit(history).model, tmp_path / "model.json")
    assert load_model(tmp_path / "model.json").products == FACTS


def test_format_1_opens():
    assert load_model(SAMPLE).products == {
        "Alder": ProductFacts("Chelsea boot", "Tan", "Ankle boots", "Acme", 7.5, 120, 12, (1, 2, 1)),
        "Birch": ProductFacts(lead_weeks=0),
    }


@pytest.mark.parametrize(
    ("products", "message"),
    [
        ({"format": 2, "styles": {}}, "products.format is 2, newer"),
        ({"format": 1, "styles": {"Alder": {"lead_weeks": -1}}}, "styles.Alder .*lead time is -1"),
        ({"format": 1, "styles": {"Alder": {"moq": 5}}}, "Alder.moq is not a known key"),
        ({"format": 1, "styles": {"Alder": {"size_ratio": [1.5]}}}, "size_ratio has a fraction"),
    ],
)
def test_bad_facts_in_a_model_file_are_named(tmp_path, products, message):
    (tmp_path / "model.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | {"products": products}))
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "model.json")
