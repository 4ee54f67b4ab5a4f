"""Every sample is a synthetic export of one small shop, and must read to the same units."""

from pathlib import Path

import pytest

from stylesize.reading import ColumnError, Source, inspect_tables
from stylesize.reading.columns.table_bounds import read_tables
from stylesize.reading.layouts import EXPORTS, export_of
from stylesize.reading.options import ReadOptions
from stylesize.reading.pipeline import open_files
from tests.reading.files import as_text, read

SAMPLES = Path(__file__).with_name("samples")
SOLD, ON_HAND, PRICE = [2, 5, 3], [4, 0, 6], 20
PLAIN_SALES = as_text(
    "date,store,style,size,sku,sold,price\n"
    + "".join(
        f"2025-03-{day},Soho,Fern Tee,{size},FT-{size},{units},20\n"
        for day, size, units in zip((13, 14, 24), "SML", SOLD, strict=True)
    ),
    "sales.csv",
)


def unnamed(path):
    """A file's name must not be what makes it readable."""
    return Source("export.csv", path.read_bytes())


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*-sales*")), ids=lambda path: path.stem)
def test_sales(path):
    (part,) = read(unnamed(path)).ranges
    assert (part.styles, part.units_by_size.tolist(), part.price.tolist()) == (("Fern Tee",), SOLD, [PRICE])
    sheets = open_files([path], ReadOptions(), []).sheets
    assert not [text for s in sheets for c in s.columns.values() for text in c.values if "Private" in text]


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*-stock*")), ids=lambda path: path.stem)
def test_stock(path):
    (part,) = read(PLAIN_SALES, unnamed(path)).ranges
    assert (part.stores, part.styles, part.units_by_size.tolist()) == (("Soho",), ("Fern Tee",), SOLD)
    assert part.on_hand.units.tolist() == [ON_HAND]


def test_a_ledger_of_all_movements_is_not_taken_for_sales():
    with pytest.raises(ColumnError, match="mixes sales with other movements"):
        read(SAMPLES / "erpnext-ledger.csv")


def test_every_export_has_a_sample():
    recognised = {export_of(table) for table in read_tables(sorted(SAMPLES.iterdir()), None, [])}
    assert [export.name for export in EXPORTS if export not in recognised] == [] and None not in recognised


def test_the_planner_overrules_a_layout():
    source = SAMPLES / "shopify-stock-states.csv"
    (table,) = inspect_tables([source])
    options = ReadOptions().with_role(table, "On hand (current)", "stock")
    roles = {column.header: column.role for column in inspect_tables([source], options)[0].columns}
    assert (roles["On hand (current)"], roles["Available (not editable)"]) == ("stock", "unused")


def test_only_the_layouts_name_a_system():
    reading = Path(__file__).parents[3] / "stylesize" / "reading"
    systems = [
        path.stem
        for path in (reading / "layouts").glob("[a-z]*.py")
        if path.stem not in ("export", "square", "sap")
    ]
    general = [path for path in reading.rglob("*.py") if path.parent.name != "layouts"]
    assert [(path.name, s) for path in general for s in systems if s in path.read_text("utf-8").lower()] == []
