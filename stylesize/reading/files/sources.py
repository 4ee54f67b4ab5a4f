"""Files, unpacked and decoded."""

import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from stylesize.messages import InputError, Note
from stylesize.reading import limits
from stylesize.reading.questions import Question

FILE_TYPES = ("csv", "tsv", "txt", "gz", "zip", "xlsx", "xlsm", "xlsb", "xls", "ods", "parquet")
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError, ValueError)
_CHUNK = 1 << 24
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Source:
    """A file's name and bytes."""

    name: str
    content: bytes = field(repr=False)


AnySource: TypeAlias = Source | str | PathLike[str] | pd.DataFrame

Sources: TypeAlias = AnySource | Iterable[AnySource] | Mapping[str, AnySource]


def listed(sources: Sources, name: str = "table") -> list[AnySource]:
    """A DataFrame gets a name for the messages: its key in a mapping, or this `name` and its place."""
    if isinstance(sources, Mapping):
        return [
            _from_frame(each, key) if isinstance(each, pd.DataFrame) else each
            for key, each in sources.items()
        ]
    if isinstance(sources, pd.DataFrame):
        return [_from_frame(sources, name)]
    if isinstance(sources, Source | str | PathLike):
        return [sources]
    return [
        _from_frame(each, f"{name} {number}") if isinstance(each, pd.DataFrame) else each
        for number, each in enumerate(sources, 1)
    ]


def load(source: AnySource) -> Source:
    """The source's bytes, out of their gzip wrapping."""
    if isinstance(source, pd.DataFrame):
        source = _from_frame(source, "table")
    if not isinstance(source, Source):
        source = _from_disk(Path(source))
    limits.require_within(len(source.content), limits.MAX_FILE_BYTES, "bytes", source.name)
    if source.content.startswith(b"\x1f\x8b"):
        source = Source(source.name, _gunzipped(source))
    if not source.content or source.content.isspace():
        raise InputError(f"{source.name}: the file is empty. Export it again.")
    return source


def _from_frame(frame: pd.DataFrame, name: str) -> Source:
    """As Parquet, which keeps numbers and dates unambiguous. A named index is columns too."""
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    headers = [
        " ".join(map(str, each)).strip() if isinstance(each, tuple) else str(each) for each in frame.columns
    ]
    if not headers or len(set(headers)) < len(headers):
        raise InputError(f"{name}: the DataFrame needs columns, each with a name of its own.")

    def plain(column: pd.Series) -> pd.Series:
        if isinstance(column.dtype, pd.PeriodDtype):
            return column.dt.start_time
        return column if column.dtype.kind in "iufM" else column.astype("string")

    columns = {header: plain(frame.iloc[:, at]).reset_index(drop=True) for at, header in enumerate(headers)}
    return Source(name, pd.DataFrame(columns).to_parquet(index=False))


def _from_disk(path: Path) -> Source:
    try:
        limits.require_within(path.stat().st_size, limits.MAX_FILE_BYTES, "bytes", path.name)
        return Source(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the file's name.") from error


@contextmanager
def blamed_on_damage(source: Source, kind: str, *errors: type[BaseException]) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except errors as error:
        raise damaged(source, kind) from error


def damaged(source: Source, kind: str) -> InputError:
    return InputError(
        f"{source.name}: cannot be opened as {kind}. It is damaged, cut off, protected by a password "
        "or another kind of file. Export it again as CSV, Excel or Parquet."
    )


def _gunzipped(source: Source) -> bytes:
    with blamed_on_damage(source, "a gzip file", OSError, EOFError, zlib.error):
        # Measured first and kept second, so that a file that unpacks without end costs no memory.
        with gzip.open(io.BytesIO(source.content)) as stream:
            while stream.read(_CHUNK):
                limits.require_within(stream.tell(), limits.MAX_UNPACKED_BYTES, "unpacked bytes", source.name)
        return gzip.decompress(source.content)


def as_utf8(source: Source, encoding: str | None, notes: list[Note]) -> bytes:
    """Go by the byte-order mark, then strict UTF-8, then the planner's choice or Western European."""
    content = source.content
    if wide := _wide_encoding(content):
        with blamed_on_damage(source, f"{wide.upper()} text", UnicodeError):
            content = content.decode(wide).encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    if re.search(rb"[\x00-\x08]|^%PDF", content[:4096]) or re.match(
        rb'\s*(<[?!a-zA-Z]|\[?\s*\{\s*")', content
    ):
        raise InputError(f"{source.name}: this is not a table. Give a CSV, Excel or Parquet file.")
    if content.isascii() or _is_utf8(content):
        return content
    if encoding is None:
        _require_western(source.name, content)
        text = f"{source.name} was read as Western European text. If names look wrong, save it as UTF-8."
        notes.append(Note("assumption", text))
    try:
        return content.decode(encoding or "cp1252").encode()
    except UnicodeDecodeError as error:
        place = _place(source.name, content, error.start)
        prompt = f"{place}: the text is neither UTF-8 nor {encoding or 'cp1252'}. What was it saved as?"
        raise Question("encoding", prompt) from error


def _place(name: str, content: bytes, offset: int) -> str:
    row = content.count(b"\n", 0, offset) + 1
    return f"{name}, row {row}"


def _require_western(name: str, content: bytes) -> None:
    """Western European words seldom have three accented letters in a row, or the byte pairs of UTF-8."""
    head = content[:_CHUNK]
    text = head.decode(errors="surrogateescape")
    stray = re.search("[\udc80-\udcff]", text)
    if stray and len(re.findall("[\x80-\ud7ff]", text)) > len(re.findall("[\udc80-\udcff]", text)):
        place = _place(name, head, len(text[: stray.start()].encode()))
        raise InputError(f"{place}: this row is not UTF-8, though the rest is. Retype its accented letters.")
    if foreign := re.search(rb"[\x81-\x9f\xa1-\xff]{3}", head):
        place = _place(name, head, foreign.start())
        raise Question(
            "encoding", f"{place}: the text is not UTF-8 or Western European. What was it saved as?"
        )


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        if content[zeros:40:2].count(0) >= 15 and 0 not in content[others:40:2]:
            return encoding
    return None


def _is_utf8(content: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), _CHUNK):
            decoder.decode(content[start : start + _CHUNK], final=start + _CHUNK >= len(content))
    except UnicodeDecodeError:
        return False
    return True
