"""The tables on a grid: where each starts, its title and its headers."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.messages import InputError, Note
from stylesize.reading import limits
from stylesize.reading.columns.contents import is_row_numbers
from stylesize.reading.files.archives import unzipped
from stylesize.reading.files.grids import read_grids
from stylesize.reading.files.sources import AnySource, load
from stylesize.reading.headers import meaning, words
from stylesize.reading.layouts import usual_role
from stylesize.reading.text_table import Column, Table, any_of
from stylesize.reading.values.numbers import NOTHING, NUMERIC

_HEADER_ROWS = 40
_SAMPLE_ROWS = 30


def read_tables(
    sources: Iterable[AnySource],
    encoding: str | None,
    notes: list[Note],
    *,
    allow_empty: bool | Callable[[Table], object] = False,
) -> list[Table]:
    """`allow_empty` keeps tables that have a header alone: all of them, or those that it picks."""
    is_allowed = allow_empty if callable(allow_empty) else lambda _: allow_empty
    tables: list[Table] = []
    so_far = limits.ReadSoFar()
    for source in (file for given in sources for file in unzipped(load(given), notes)):
        grids = read_grids(source, encoding, so_far, notes)
        found = [table for grid in grids for table in _tables_on(grid) if len(table) or is_allowed(table)]
        if not found:
            raise InputError(f"{source.name}: there are no rows of data below a header. Export it again.")
        tables += found
        limits.require_within(len(tables), limits.MAX_TABLES, "tables", source.name)
    return tables


def _tables_on(grid: Table) -> list[Table]:
    if not grid.columns or any(grid.headers):
        return [grid] if grid.columns else []
    filled = _cells_filled(grid)
    first = _first_header(grid, filled)
    if first is None:
        return []
    # Row numbers run on beside the tables below, and would hide their headers.
    content = replace(grid, columns=tuple(_unless_row_numbers(column, first) for column in grid.columns))
    if any(a is not b for a, b in zip(content.columns, grid.columns, strict=True)):
        filled = _cells_filled(content)
    later = np.union1d(_later_headers(content, filled, first), _lone_headers(content, filled, first))
    headers = [first, *(row for row in later.tolist() if row > first)]
    starts = [0, *(max(_title_start(filled, row), above + 1) for above, row in pairwise(headers)), len(grid)]
    limits.require_within(len(headers), limits.MAX_TABLES, "tables", grid.name)
    return [
        replace(_table(content if part else grid, filled, starts[part], row, starts[part + 1]), part=part)
        for part, row in enumerate(headers)
    ]


def _cells_filled(grid: Table) -> Ints:
    filled = np.zeros(len(grid), np.int16)
    for column in grid.columns:
        filled += column.filled
    return filled


def _unless_row_numbers(column: Column, header: int) -> Column:
    below = replace(column.take(slice(header + 1, header + 31)), header=column[header])
    return Column.constant("", "", len(column)) if is_row_numbers(below) else column


def _known(cells: Sequence[str]) -> int:
    return len({usual_role(cell) for cell in cells if not cell.endswith(":")} - {None})


def _first_header(grid: Table, filled: Ints) -> int | None:
    """The first row that is about as wide as the rows below it, unless the next names more columns."""
    rows = np.flatnonzero(filled > 1)[:_HEADER_ROWS].tolist()
    if not rows:
        return None
    known = [_known(grid.cells(row)) for row in rows]
    for at, row in enumerate(rows):
        is_wide = filled[row] > 0.6 * filled[rows[at : at + 12]].max()
        # A label and its value, such as 'Store, 001', may be one of several above the header.
        ahead = next((n for n in range(at + 1, len(rows)) if filled[row] > 2 or filled[rows[n]] > 2), at)
        is_outdone = known[ahead] > known[at] and (filled[row] > 2 or ahead - at <= 10)
        if not is_outdone and (known[at] >= 3 or (is_wide and (known[at] or max(known) < 2))):
            return row
    return rows[0]


def _later_headers(grid: Table, filled: Ints, first: int) -> Ints:
    """Rows with words where the table has numbers, or that name a column after a break."""
    after_break = np.r_[False, filled[:-1] <= 1] & (filled > 1)
    sample = first + 1 + np.flatnonzero(filled[first + 1 : first + 1 + _SAMPLE_ROWS] > 1)
    sample = sample[: 1 + np.argmax(np.r_[after_break[sample[1:]], True])]
    numeric = [c for c in grid.columns if len(sample) and c.take(sample).matches(NUMERIC).mean() >= 0.5]
    has_number = any_of((column.matches(NUMERIC) for column in numeric), len(grid))
    suspects = np.flatnonzero((filled > 1) & ((~has_number & bool(numeric)) | after_break))
    suspects = suspects[suspects > (sample[0] if len(sample) else first)]
    worded = sum((~column.take(suspects).matches(NOTHING) for column in numeric), np.zeros(len(suspects)))
    named = [column.take(suspects).each(lambda text: meaning(text) is not None) for column in grid.columns]
    all_words = ~has_number[suspects] & (worded >= 1)
    is_header = all_words & (after_break[suspects] | (worded >= 2) | (sum(named) >= 2))
    is_header |= after_break[suspects] & _leads_with_name(grid, suspects, named)
    undated = [c.take(suspects).matches(r"^\D+$") for c in grid.columns if usual_role(c[first]) == "date"]
    is_header |= ~has_number[suspects] & any_of(undated, len(suspects)) & (sum(named) >= 1)
    return np.union1d(suspects[is_header], _repeats(grid, first))


def _lone_headers(grid: Table, filled: Ints, first: int) -> Ints:
    """The header of a one-column list, such as 'SKU', where the table has its dates."""
    rows = np.flatnonzero((filled[:-1] == 1) & (filled[1:] == 1))
    found = np.zeros(len(rows), bool)
    for column in (c for c in grid.columns if usual_role(c[first]) == "date"):
        found |= column.take(rows).each(lambda text: usual_role(text) in ("sku", "style", "size", "category"))
    return rows[found]


def _leads_with_name(grid: Table, rows: Ints, named: list[Bools]) -> Bools:
    leading = np.argmax([column.filled[rows] for column in grid.columns], axis=0)
    return np.array(named)[leading, np.arange(len(rows))]


def _repeats(grid: Table, header: int) -> Ints:
    """Rows that say the known headers again, as on each page of a printed report."""
    named = [column for column in grid.columns if usual_role(column[header])]
    rows = np.flatnonzero(named[0].codes == named[0].codes_at(header)) if named else np.empty(0, int)
    for column in named[1:]:
        rows = rows[column.codes_at(rows) == column.codes_at(header)]
    return rows


def _title_start(filled: Ints, header: int) -> int:
    start = header
    while start > 0 and filled[start - 1] <= 1:
        start -= 1
    return start


def _table(grid: Table, filled: Ints, start: int, header: int, end: int) -> Table:
    is_data = filled[header + 1 : end] > 0
    body = grid.take(slice(header + 1, end) if is_data.all() else header + 1 + np.flatnonzero(is_data))
    above = [grid.cells(row) for row in range(max(start, header - _HEADER_ROWS), header)]
    names = _with_groups(grid.cells(header), above[-1] if above else [])
    columns = [(name, c) for name, c in zip(names, body.columns, strict=True) if name or c.filled.any()]
    return replace(
        _with_odd_widths(body, grid, header),
        columns=_named(columns),
        title=" ".join(cell for cells in above for cell in cells if cell),
    )


def _with_groups(names: list[str], above: list[str]) -> list[str]:
    """Headers that repeat, as sizes do under 'Sold' and again under 'Stock', take the word above them."""
    repeated = {name for name, count in Counter(names).items() if name and count > 1}
    if not repeated or sum(map(bool, above)) < 2:
        return names
    group, joined = "", []
    for name, upper in zip(names, above, strict=True):
        group = upper or group
        joined.append(f"{group} {name}".strip() if name in repeated else name or upper)
    return joined


def _named(columns: list[tuple[str, Column]]) -> tuple[Column, ...]:
    seen: Counter[str] = Counter()
    named: list[Column] = []
    for name, column in columns:
        name = " ".join(name.split()) or "(no header)"
        seen[words(name)] += 1
        again = seen[words(name)] > 1 and any(other.header == name for other in named)
        named.append(replace(column, header=f"{name} (again {seen[words(name)]})" if again else name))
    return tuple(named)


def _with_odd_widths(body: Table, grid: Table, header: int) -> Table:
    """Keep the widths of the lines that end before the last header, or hold values past the header's end."""
    if not grid.widths:
        return body
    wanted = grid.widths.get(int(grid.rows[header]), grid.width)
    named = max(i for i, cell in enumerate(grid.cells(header)) if cell) + 1
    widths = np.full(len(grid) + 1, grid.width)
    widths[list(grid.widths)] = list(grid.widths.values())
    spills = any_of((column.filled for column in body.columns[wanted:]), len(body))
    odd = body.rows[spills | (widths[body.rows] < named)]
    return replace(body, width=wanted, widths=dict(zip(odd.tolist(), widths[odd].tolist(), strict=True)))
