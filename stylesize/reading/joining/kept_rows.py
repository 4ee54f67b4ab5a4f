"""The rows behind a history, in the columns in use: a zip of a JSON index and a Parquet file per sheet."""

import io
import json
import zipfile
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from stylesize.documents import Document, notes_from_document, parse_document
from stylesize.history import SetAside
from stylesize.messages import Note
from stylesize.reading import limits
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.joining.stacking import StackedTable
from stylesize.reading.text_table import Column, Table

FORMAT = 1
_INDEX = "rows.json"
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

    @classmethod
    def of(cls, rows: OpenedRows) -> "KeptRows":
        index = {
            "format": FORMAT,
            "sheets": [_described(sheet) for sheet in rows.sheets],
            "rebuilt": rows.is_rebuilt,
            "notes": [asdict(note) for note in rows.notes],
            "set_aside": [{"reason": each.reason, "units": int(each.units)} for each in rows.set_aside],
        }
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.writestr(_INDEX, json.dumps(index))
            for i, sheet in enumerate(rows.sheets):
                archive.writestr(f"{i}.parquet", _as_parquet(sheet))
            for i, aside in enumerate(rows.set_aside):
                archive.writestr(f"set-aside/{i}.parquet", aside.rows.to_parquet(index=False))
        return cls(buffer.getvalue())

    def opened(self) -> OpenedRows:
        with zipfile.ZipFile(io.BytesIO(self.content)) as archive:

            def member(name: str) -> io.BytesIO:
                return io.BytesIO(archive.read(f"{name}.parquet"))

            index = parse_document(archive.read(_INDEX), "The workspace", "saved set of rows", FORMAT)
            stored = [
                (each, pq.ParquetFile(member(str(i)))) for i, each in enumerate(index.entries("sheets"))
            ]
            require_rows_within_limit(sum(parquet.metadata.num_rows for _, parquet in stored))
            return OpenedRows(
                [_sheet(entry, parquet) for entry, parquet in stored],
                notes_from_document(index),
                tuple(
                    SetAside(
                        each.text("reason"), each.whole("units"), pd.read_parquet(member(f"set-aside/{i}"))
                    )
                    for i, each in enumerate(index.entries("set_aside"))
                ),
                index.flag("rebuilt"),
            )


def require_rows_within_limit(rows: int) -> None:
    fix = "Export a shorter time, and choose Replace"
    limits.require_within(rows, limits.MAX_ROWS, "rows", "The history and the new files", fix)


def _described(sheet: Sheet) -> dict[str, Any]:
    return {
        **{name: getattr(sheet.table, name) for name in ("file", "sheet", "title", "part", "separator")},
        "decimal_mark": sheet.decimal_mark,
        "headers": {role: column.header for role, column in sheet.columns.items()},
    }


def _as_parquet(sheet: Sheet) -> bytes:
    columns = sheet.columns | {_ORIGIN + role: c.origin for role, c in sheet.columns.items() if c.origin}
    if isinstance(sheet.table, StackedTable):
        columns[_FILE] = sheet.table.names
    arrays = {name: pa.DictionaryArray.from_arrays(c.codes, c.texts) for name, c in columns.items()}
    buffer = io.BytesIO()
    pq.write_table(
        pa.table({**arrays, _ROW: sheet.table.rows.astype(np.int32)}),
        buffer,
        row_group_size=len(sheet),  # each group would repeat every distinct text
        compression="zstd",
        use_dictionary=list(arrays),
        column_encoding={_ROW: "DELTA_BINARY_PACKED"},
    )
    return buffer.getvalue()


def _sheet(entry: Document, parquet: pq.ParquetFile) -> Sheet:
    stored = parquet.read().unify_dictionaries()

    def column(name: str, header: str = "") -> Column:
        array = stored[name].combine_chunks()
        origin = column(_ORIGIN + name) if _ORIGIN + name in stored.column_names else None
        return Column(header, array.indices.to_numpy(), array.dictionary, origin)

    file, rows, headers = entry.text("file"), stored[_ROW].to_numpy(), entry.entry("headers")
    place = {name: entry.text(name) for name in ("sheet", "title", "separator")} | {
        "part": entry.whole("part")
    }
    table = (
        StackedTable(file, (), rows, **place, names=column(_FILE))
        if _FILE in stored.column_names
        else Table(file, (), rows, **place)
    )
    columns = {role: column(role, headers.text(role)) for role in headers.content}
    return Sheet(table, columns, entry.text("decimal_mark", None))
