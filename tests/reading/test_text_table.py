"""Columns of shared keys, against plain lists of text."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from stylesize.reading import distinct
from stylesize.reading.text_table import Column, distinct_rows, mapped_together, stacked

ROWS = st.lists(st.tuples(st.sampled_from(["a", "B", "b", "", "cc"]), st.sampled_from("xyz")), max_size=12)


def cells(column):
    return [column[row] for row in range(len(column))]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(ROWS, st.data())
def test_a_column_behaves_as_its_list_of_cells(rows, data):
    first, second = [a for a, _ in rows], [b for _, b in rows]
    own = Column.of("", first)
    kept = np.array(data.draw(st.lists(st.booleans(), min_size=len(rows), max_size=len(rows))), bool)
    lower = [text.lower() for text in first]
    for other, written in ((Column.of("", second), second), (own.mapped(str.lower), lower)):
        pairs = list(zip(first, written, strict=True))
        assert cells(own.combined(other, lambda a, b: f"{a}|{b}")) == [f"{a}|{b}" for a, b in pairs]
        assert sorted(own.pairs(other)) == sorted(set(pairs))
        assert sorted(distinct_rows(own, other)) == sorted({pairs.index(pair) for pair in pairs})
        taken = [text for text, is_kept in zip(written, kept, strict=True) if is_kept]
        assert cells(other.take(kept)) == taken
        assert sorted(other.take(kept).values) == sorted(set(taken))
        assert cells(stacked("", [other.take(kept), own])) == taken + first
        assert cells(mapped_together([own, other], str.upper)[1]) == [text.upper() for text in written]


def test_more_values_than_a_byte_holds_in_more_rows_than_a_slice(monkeypatch):
    monkeypatch.setattr(distinct, "ROWS_AT_A_TIME", 100)
    numbers = np.random.default_rng(0).integers(0, [200, 3], (900, 2))
    top, sizes = (
        Column.coded("", each, [str(n) for n in range(200)]).take(slice(None)) for each in numbers.T
    )
    assert cells(top.combined(sizes, lambda a, b: f"{a}|{b}")) == [f"{a}|{b}" for a, b in numbers]
    bottom = top.mapped(lambda text: f"-{text}")
    assert cells(stacked("", [top, bottom])) == [f"{sign}{n}" for sign in ("", "-") for n in numbers[:, 0]]
