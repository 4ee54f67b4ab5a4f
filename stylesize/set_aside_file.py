"""The sales that were set aside, inside a saved zip: their totals in its index, and their rows beside it."""

import io
import zipfile
from collections.abc import Sequence
from typing import Any

import pandas as pd

from stylesize.documents import Document
from stylesize.history import SetAside


def set_aside_totals(entries: Sequence[SetAside]) -> list[dict[str, Any]]:
    """For the index's `set_aside`."""
    return [{"reason": each.reason, "units": int(each.units)} for each in entries]


def write_set_aside_rows(archive: zipfile.ZipFile, entries: Sequence[SetAside]) -> None:
    for i, each in enumerate(entries):
        archive.writestr(f"set-aside/{i}.parquet", each.rows.to_parquet(index=False))


def set_aside_in(archive: zipfile.ZipFile, index: Document) -> tuple[SetAside, ...]:
    return tuple(
        SetAside(
            each.text("reason"),
            each.whole("units"),
            pd.read_parquet(io.BytesIO(archive.read(f"set-aside/{i}.parquet"))),
        )
        for i, each in enumerate(index.entries("set_aside"))
    )
