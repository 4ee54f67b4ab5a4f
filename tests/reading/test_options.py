"""Column mappings and size edits, now and on next week's file."""

from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stylesize.messages import InputError
from stylesize.reading import (
    MergeSizes,
    MoveStyles,
    ReadOptions,
    RenameRange,
    ReorderSizes,
    inspect_tables,
    read_history,
    rearrange,
)
from tests.reading.files import PRICES, as_csv, as_text, by_item, cells, clean, notes, read, set_aside

SAMPLE = Path(__file__).parents[1] / "samples" / "read-options-1.json"
DUTCH = "Art,Maat,Aantal,Dag\nJas,Klein,1,03/04/2025\nJas,Groot,2,03/04/2025\nJas,Grt,4,03/04/2025\n"
TABLE = clean()
TOPS = (
    clean(1, ("S", "M"))
    .query("store == 'NA' and week > '2025-08-04'")
    .assign(style=lambda t: t["style"] + " top")
)
BOTH = read(as_csv(pd.concat([TABLE, TOPS]).drop(columns="visitors")))


def test_a_format_1_file_still_applies_and_round_trips():
    options = ReadOptions.from_json(SAMPLE.read_bytes(), SAMPLE.name)
    (part,) = read_history([as_text(DUTCH)], options).ranges
    assert (part.name, part.sizes, part.lanes, part.sold.tolist()) == (
        "Outerwear",
        ("Klein", "Groot"),
        (0, 0),
        [[1, 6]],
    )
    assert ReadOptions.from_json(options.to_json(), "again.json") == options


def test_a_corrected_column_holds_for_next_week_and_harms_no_other_file():
    this_week = as_text("style,size,units,net\nA,S,1,5\nA,M,2,6\n", "week 31.csv")
    (table,) = inspect_tables([this_week])
    assert [(c.role, c.samples) for c in table.columns[2:]] == [("sold", ("1", "2")), ("unused", ("5", "6"))]
    options = ReadOptions.from_json(ReadOptions().with_role(table, "net", "sold").to_json(), "saved.json")
    assert by_item(read_history([as_text("NET,Style,Size,Units\n7,B,S,1\n", "week 32.csv")], options)) == {
        ("B", "S"): 7
    }
    assert read_history([as_csv(TABLE)], options).digest == read(as_csv(TABLE)).digest


def test_columns_can_be_inspected_when_the_history_cannot_be_read():
    with pytest.raises(InputError):
        read(as_text(DUTCH))
    (table,) = inspect_tables([as_text(DUTCH)])
    assert (table.rows, [column.header for column in table.columns]) == (3, ["Art", "Maat", "Aantal", "Dag"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 3}', "newer"),
        ('{"format": 1, "colums": {}}', "colums is not a known key"),
        ('{"format": 1, "columns": {"A": "styl"}}', "m.json: The role of column 'A' is 'styl'"),
        ('{"format": 1, "answers": {"date_order": "dmy"}}', "'day-first'"),
        ('{"format": 1, "edits": [{"edit": "move", "styles": "A", "to": "B"}]}', r"edits\[0\].styles"),
    ],
)
def test_a_bad_mapping_file(content, message):
    with pytest.raises(InputError, match=message):
        ReadOptions.from_json(content.encode(), "m.json")


def test_ordering_opaque_labels_makes_them_neighbours_and_lifts_the_warning():
    history = read(as_text("style,size,units\nA,S1,1\nA,S2,2\nA,S3,4\n"))
    assert history.ranges[0].lanes == (0, 1, 2) and "'S1', 'S2', 'S3' is not known" in notes(history)
    ordered = rearrange(history, [ReorderSizes(history.ranges[0].name, ("S3", "S1", "S2"))])
    assert (ordered.ranges[0].lanes, ordered.ranges[0].sold.tolist()) == ((0, 0, 0), [[4, 1, 2]])
    assert "is not known" not in notes(ordered)


def test_merging_a_misspelt_size_finds_its_stock():
    history = read(as_text("week,style,size,sold,opening_stock\n1,A,S,1,2\n1,A,M,0,3\n1,A,Mediun,2,0\n"))
    assert set_aside(history) == {"sold with no stock on record": 2}
    merged = rearrange(history, [MergeSizes(history.ranges[0].name, ("M", "Mediun"), "M")])
    assert (merged.ranges[0].sold.tolist(), merged.ranges[0].opening.tolist()) == ([[1, 2]], [[2, 3]])
    assert (set_aside(merged), merged.reconciliation.used) == ({}, 3)


@given(
    st.sets(st.sampled_from(BOTH.styles), min_size=1),
    st.sampled_from(["New", *(r.name for r in BOTH.ranges)]),
)
def test_moving_styles_keeps_every_number(styles, to):
    moved = rearrange(BOTH, [MoveStyles(tuple(styles), to)])
    assert styles <= set(moved.range(to).styles) and sorted(moved.styles) == sorted(BOTH.styles)
    assert all(cells(moved, field) == cells(BOTH, field) for field in ("sold", "opening"))
    for part in moved.ranges:
        assert part.price.tolist() == [PRICES[style.removesuffix(" top")][0] for style in part.styles]
        keys = list(zip(part.store, part.period, part.style, strict=True))
        assert keys == sorted(set(keys)) and part.periods == tuple(sorted(part.periods))


def test_moving_a_style_out_and_back_restores_the_history():
    history = read(as_csv(TABLE))
    edits = [MoveStyles(("B10",), "Other"), MoveStyles(("B10",), history.ranges[0].name)]
    assert rearrange(history, edits).digest == history.digest


@pytest.mark.parametrize(
    "edit",
    [
        ReorderSizes("None", ("7",)),
        MergeSizes("Sizes 6.5-8", ("9",), "7"),
        MoveStyles(("Z",), "New"),
        RenameRange("Sizes 6.5-8", "Sizes S-M"),
    ],
)
def test_an_edit_that_does_not_fit_is_refused_now_and_skipped_later(edit):
    with pytest.raises(InputError):
        rearrange(BOTH, [edit])
    later = read_history(
        [as_csv(pd.concat([TABLE, TOPS]).drop(columns="visitors"))], ReadOptions().with_edits(edit)
    )
    assert later.digest == BOTH.digest and "A saved change was skipped" in notes(later)
