"""The rows behind a history, in the columns in use: a zip of a JSON index and each column's distinct texts.

The rows themselves are codes for those texts, in blocks. New rows go below the earlier ones, which leaves the
full blocks as they are. Format 1 had a Parquet file for each sheet instead.
"""

import io
import json
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from stylesize.arrays import Ints
from stylesize.blocks import GetBlock, SavedBlock, arrays_in, blocks_listed, list_blocks, narrowed
from stylesize.documents import Document, notes_from_document, parse_document
from stylesize.history import SetAside
from stylesize.messages import InputError, Note
from stylesize.reading import limits
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.stacked_sheets import StackedTable, row_names
from stylesize.reading.distinct import rows_of_runs
from stylesize.reading.text_table import Column, Table
from stylesize.set_aside_file import set_aside_in, set_aside_totals, write_set_aside_rows

FORMAT = 2
ROWS_IN_A_BLOCK = 1 << 20
_INDEX = "rows.json"
_Contents = tuple[Ints, dict[str, Column]]  # a sheet's row numbers, and its columns by name
_ROW, _FILE, _ORIGIN = "row in file", "file", "header of "


@dataclass(frozen=True, eq=False)
class OpenedRows:
    """`notes` were made before the sheets were.

    `set_aside` are sales that the sheets lack. `is_rebuilt`: the first were worked back from a history.
    """

    sheets: list[Sheet]
    notes: tuple[Note, ...] = ()
    set_aside: tuple[SetAside, ...] = ()
    is_rebuilt: bool = False


@dataclass(frozen=True)
class KeptRows:
    """They stay packed until files are added."""

    content: bytes
    blocks: Mapping[str, bytes] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, rows: OpenedRows, earlier: "KeptRows | None" = None) -> "KeptRows":
        """The blocks that the `earlier` rows have too are not packed again."""
        known, blocks, sheets = earlier.blocks if earlier else {}, {}, []
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for i, sheet in enumerate(rows.sheets):
                columns, names = _all_columns(sheet), []
                for n, column in enumerate(columns.values()):
                    archive.writestr(f"texts/{i}/{n}.parquet", _as_parquet(column.texts))
                for start in range(0, len(sheet), ROWS_IN_A_BLOCK):
                    block = _block(sheet.table, columns.values(), slice(start, start + ROWS_IN_A_BLOCK))
                    names.append(block.name)
                    if start + ROWS_IN_A_BLOCK <= len(sheet):
                        blocks[block.name] = known.get(block.name) or block.content()
                    elif block.name not in archive.namelist():
                        archive.writestr(block.name, block.content())
                sheets.append(_described(sheet) | {"columns": list(columns), "blocks": names})
            write_set_aside_rows(archive, rows.set_aside)
            index = {
                "format": FORMAT,
                "sheets": sheets,
                "rebuilt": rows.is_rebuilt,
                "notes": [asdict(note) for note in rows.notes],
                "set_aside": set_aside_totals(rows.set_aside),
            }
            archive.writestr(_INDEX, json.dumps(index))
            list_blocks(archive, list(blocks))
        return cls(buffer.getvalue(), blocks)

    @classmethod
    def stored(cls, content: bytes, get: GetBlock) -> "KeptRows":
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return cls(content, {name: get(name) for name in blocks_listed(archive)})

    def stored_blocks(self) -> list[SavedBlock]:
        return [SavedBlock(name, partial(self.blocks.__getitem__, name)) for name in self.blocks]

    def opened(self) -> OpenedRows:
        with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
            index = parse_document(archive.read(_INDEX), "The workspace", "saved set of rows", FORMAT)
            sheets: list[Sheet] = []
            for i, entry in enumerate(index.entries("sheets")):
                rows_before = sum(map(len, sheets))
                if index.whole("format") == 1:
                    sheets.append(_sheet(entry, *_in_parquet(archive.read(f"{i}.parquet"), rows_before)))
                else:
                    sheets.append(_sheet(entry, *self._in_blocks(archive, i, entry, rows_before)))
            set_aside = set_aside_in(archive, index)
            return OpenedRows(sheets, notes_from_document(index), set_aside, index.flag("rebuilt"))

    def _in_blocks(self, archive: zipfile.ZipFile, i: int, entry: Document, rows_before: int) -> _Contents:
        blocks = []
        for name in entry.texts("blocks"):
            try:
                blocks.append(
                    arrays_in(name, self.blocks[name] if name in self.blocks else archive.read(name))
                )
            except (OSError, ValueError) as error:
                raise InputError(
                    f"The workspace's earlier rows are damaged ({name}), so files cannot be added to them. "
                    "Load all the files again, in a new workspace."
                ) from error
            rows_before += int(blocks[-1][1].sum())
            require_rows_within_limit(rows_before)
        starts, lengths, *codes = map(np.concatenate, zip(*blocks, strict=True))
        columns = {}
        for n, (name, by_row) in enumerate(zip(entry.texts("columns"), codes, strict=True)):
            texts = pq.ParquetFile(io.BytesIO(archive.read(f"texts/{i}/{n}.parquet"))).read().column(0)
            columns[name] = Column.coded("", by_row, texts.combine_chunks())
        return rows_of_runs(starts.astype(np.int64), lengths.astype(np.int64)), columns


def require_rows_within_limit(rows: int) -> None:
    fix = "Export a shorter time, and choose Replace"
    limits.require_within(rows, limits.MAX_ROWS, "rows", "The history and the new files", fix)


def _described(sheet: Sheet) -> dict[str, Any]:
    return {
        **{name: getattr(sheet.table, name) for name in ("file", "sheet", "title", "part", "separator")},
        "stacked": isinstance(sheet.table, StackedTable),
        "decimal_mark": sheet.decimal_mark,
        "headers": {role: column.header for role, column in sheet.columns.items()},
    }


def _all_columns(sheet: Sheet) -> dict[str, Column]:
    """A single file's rows name it too, so that its blocks stay as they are when others go below it."""
    origins = {_ORIGIN + role: column.origin for role, column in sheet.columns.items() if column.origin}
    return sheet.columns | origins | {_FILE: row_names(sheet.table)}


def _as_parquet(texts: pa.Array) -> bytes:
    buffer = io.BytesIO()
    pq.write_table(pa.table({"text": texts}), buffer, compression="zstd", use_dictionary=False)
    return buffer.getvalue()


def _block(table: Table, columns: Iterable[Column], rows: slice) -> SavedBlock:
    """The rows' numbers in their files, as the start and length of each unbroken run, and then the codes."""
    numbers = table.rows[rows]
    starts = np.flatnonzero(np.r_[True, np.diff(numbers) != 1])
    runs = numbers[starts], np.diff(starts, append=len(numbers))
    return SavedBlock.of(map(narrowed, (*runs, *(column.narrow_codes(rows) for column in columns))))


def _in_parquet(content: bytes, rows_before: int) -> _Contents:
    parquet = pq.ParquetFile(io.BytesIO(content))
    require_rows_within_limit(rows_before + parquet.metadata.num_rows)
    stored = parquet.read().unify_dictionaries()
    arrays = {name: stored[name].combine_chunks() for name in stored.column_names if name != _ROW}
    columns = {name: Column.coded("", a.indices.to_numpy(), a.dictionary) for name, a in arrays.items()}
    return stored[_ROW].to_numpy(), columns


def _sheet(entry: Document, rows: Ints, stored: dict[str, Column]) -> Sheet:
    file, headers = entry.text("file"), entry.entry("headers")
    place: dict[str, Any] = {name: entry.text(name) for name in ("sheet", "title", "separator")}
    place["part"] = entry.whole("part")
    table = (
        StackedTable(file, (), rows, **place, names=stored[_FILE])
        if _FILE in stored and entry.flag("stacked", True)
        else Table(file, (), rows, **place)
    )
    columns = {
        role: replace(stored[role], header=headers.text(role), origin=stored.get(_ORIGIN + role))
        for role in headers.content
    }
    return Sheet(table, columns, entry.text("decimal_mark", None))
