"""Every cell of a CSV, Excel or Parquet file as text, before any header is looked for."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv
import pyarrow.parquet as parquet

from stylesize.messages import InputError, Note
from stylesize.reading import limits
from stylesize.reading.files.sources import Source, as_utf8, blamed_on_damage
from stylesize.reading.files.workbooks import read_workbook
from stylesize.reading.headers import meaning
from stylesize.reading.text_table import Column, Table, stacked

_SEPARATORS = ",;\t|"
_TEXT = pa.dictionary(pa.int32(), pa.string())
_CUT_OFF = "The file seems cut off, or a quote is not closed. Export it again"


def read_grids(
    source: Source, encoding: str | None, so_far: limits.ReadSoFar, notes: list[Note]
) -> list[Table]:
    """One grid per sheet. Only a Parquet file's columns have their headers yet."""
    if source.content.startswith(b"PAR1"):
        with blamed_on_damage(source, "a Parquet file", pa.ArrowException, OSError, ValueError):
            return [_parquet(source, so_far)]
    if source.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(source, so_far, notes)
    with blamed_on_damage(source, "a text table", pa.ArrowException, csv.Error):
        return [_delimited(source.name, as_utf8(source, encoding, notes), so_far)]


def _parquet(source: Source, so_far: limits.ReadSoFar) -> Table:
    file = parquet.ParquetFile(pa.BufferReader(source.content))
    meta = file.metadata
    so_far.add(source.name, meta.num_rows, meta.num_columns)
    size = sum(meta.row_group(i).total_byte_size for i in range(meta.num_row_groups))
    limits.require_within(size, limits.MAX_UNPACKED_BYTES, "unpacked bytes", source.name)
    names = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
    file = parquet.ParquetFile(pa.BufferReader(source.content), read_dictionary=names)
    columns = [_typed_column(name, file.read([name]).column(0)) for name in names]
    return Table(source.name, tuple(columns), np.arange(1, meta.num_rows + 1, dtype=np.int32))


def _typed_column(name: str, values: pa.ChunkedArray) -> Column:
    if pa.types.is_timestamp(values.type):
        values = (pc.local_timestamp(values) if values.type.tz else values).cast(pa.date32())
    if pa.types.is_null(values.type):
        values = values.cast(pa.string())
    encoded = values.dictionary_encode().unify_dictionaries().combine_chunks()
    texts = encoded.dictionary.cast(pa.string())
    if pa.types.is_floating(encoded.dictionary.type):
        texts = pc.if_else(pc.is_nan(encoded.dictionary), "", texts)
    codes = encoded.indices.cast(pa.int32()).fill_null(len(texts)).to_numpy()
    return Column.coded(name, codes, pa.concat_arrays([texts, pa.array([""])])).take(slice(None))


def _delimited(name: str, content: bytes, so_far: limits.ReadSoFar) -> Table:
    separator = _separator(content[:65536].decode(errors="ignore"))
    mark = separator.encode()
    if mark + b' "' in content[:65536]:
        content = content.replace(mark + b' "', mark + b'"')
    width = _usual_width(_first_rows(content[:65536].decode(errors="ignore"), separator))
    lines = max(content.count(b"\n"), content.count(b"\r"))
    so_far.require_room(name, lines, width)
    odd_rows: dict[int, list[str]] = {}
    columns = _even_rows(content, separator, width, odd_rows)
    count = len(columns[0]) + len(odd_rows)
    grid = Table(name, columns, np.arange(1, count + 1, dtype=np.int32), separator=separator)
    so_far.add(name, count, max([width, *map(len, odd_rows.values())]))
    if odd_rows:
        grid = _with_odd_rows(grid, odd_rows)
    if b'"' in content:
        _require_closed_quotes(grid, content, width)
    return grid


def _first_rows(text: str, separator: str) -> list[list[str]]:
    rows = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    return [row for row in islice(rows, 200) if row]


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths, key=lambda width: (widths[width], width), default=1)


def _separator(head: str) -> str:
    """The one that lays bare the most known headers, and then the most cells in rows of one length."""
    if declared := re.match(r'"?sep=([,;\t|])', head):
        return declared[1]

    def merit(separator: str) -> tuple[int, int]:
        rows = _first_rows(head, separator)
        width = _usual_width(rows)
        known = [sum(meaning(cell) is not None for cell in row[:50]) for row in rows[:30] if len(row) > 1]
        return max(known, default=0), sum(len(row) == width for row in rows) * (width > 1)

    return max(_SEPARATORS, key=merit)


def _even_rows(content: bytes, separator: str, width: int, odd: dict[int, list[str]]) -> tuple[Column, ...]:
    """The rows with `width` fields. The others are put in `odd`, by row number."""

    def keep_aside(row: Any) -> str:
        odd[row.number] = next(
            csv.reader(io.StringIO(row.text[:100_000], newline=None), delimiter=separator), []
        )
        return "skip" if len(odd) <= limits.MAX_UNEVEN_ROWS else "error"

    names = [str(number) for number in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(content),
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 23),
        arrow_csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=b'"' in content,
            ignore_empty_lines=False,
            invalid_row_handler=keep_aside,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, _TEXT), check_utf8=False),
    )
    arrays = (column.unify_dictionaries().combine_chunks() for column in table.columns)
    return tuple(Column.coded("", array.indices.to_numpy(), array.dictionary) for array in arrays)


def _with_odd_rows(grid: Table, odd: dict[int, list[str]]) -> Table:
    even = len(grid) - len(odd)
    is_odd = np.zeros(len(grid), bool)
    is_odd[np.array(list(odd)) - 1] = True
    order = np.where(is_odd, even + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1
    extras = [Column.of("", cells) for cells in zip_longest(*odd.values(), fillvalue="")]
    columns = [
        stacked("", [a or Column.constant("", "", even), b or Column.constant("", "", len(odd))]).take(order)
        for a, b in zip_longest(grid.columns, extras)
    ]
    widths = {row: len(cells) for row, cells in odd.items()}
    return replace(grid, columns=tuple(columns), width=len(grid.columns), widths=widths)


def _require_closed_quotes(grid: Table, content: bytes, width: int) -> None:
    """An open quote swallows the rows after it into one cell."""
    whole_row = rf"[\r\n]([^\r\n]*[{grid.separator}]){{{min(max(width - 1, 2), 200)}}}"
    for column in grid.columns:
        swallowed = column.matches(whole_row)
        if swallowed.any():
            raise InputError(f"{grid.name}, row {grid.rows[swallowed.argmax()]}: {_CUT_OFF}.")
    last_line = content[-4096:].rstrip().rsplit(b"\n", 1)[-1]
    if (
        re.search(rf'(^|[{grid.separator}])"[^"{grid.separator}]*$'.encode(), last_line)
        and last_line.count(b'"') % 2
    ):
        raise InputError(f"{grid.name}, row {len(grid)}: {_CUT_OFF}.")
