"""The spellings of one store, style, colour or SKU in different tables, joined."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Container

from stylesize.messages import Note, listing
from stylesize.reading.columns.sheets import Sheet

_TYPESET = str.maketrans("‘’“”–—", "''\"\"--")
_CODE = r"\S*\d\S*"
_NO_NAME = re.compile(r"#[A-Z/0]+[!?]|#N/A|#NAME\?|\(blank\)")


def plain_name(text: str) -> str:
    """Spreadsheets turn the id 1263 into 1263.0."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return "" if _NO_NAME.fullmatch(text) else re.sub(r"^(\d+)\.0$", r"\1", text)


def loose_name(text: str) -> str:
    """Equal for '007' and '7', and for 'Boot' and 'BOOT.'."""
    text = unicodedata.normalize("NFKC", plain_name(text)).casefold().translate(_TYPESET)
    return re.sub(r"^0+(?=\d+$)|(?<=\w)\.$", "", text)


def with_common_names(
    sheets: list[Sheet], role: str, notes: list[Note], preferred: Container[str] = ()
) -> list[Sheet]:
    """Join the spellings of one name, under a `preferred` one or else the plainest.

    Codes with digits that stand side by side in a table stay apart.
    """
    columns = [s.columns[role].mapped(plain_name) if s.has(role) else None for s in sheets]
    spellings: dict[str, set[str]] = defaultdict(set)
    apart: set[str] = set()
    for column in filter(None, columns):
        loose = [loose_name(value) for value in column.values]
        apart |= {key for key, count in Counter(loose).items() if count > 1 and re.fullmatch(_CODE, key)}
        for key, value in zip(loose, column.values, strict=True):
            spellings[key].add(value)
    groups = [
        sorted(names) for key, names in sorted(spellings.items()) if len(names) > 1 and key not in apart
    ]
    if groups:
        notes.append(
            Note("info", f"These spellings were read as one {role}: {listing(map(' = '.join, groups))}.")
        )
    shown = (max(group, key=lambda name: (name in preferred, _plainness(name))) for group in groups)
    common = {name: best for group, best in zip(groups, shown, strict=True) for name in group}
    return [
        sheet.having(**{role: column.mapped(lambda name: common.get(name, name))}) if column else sheet
        for sheet, column in zip(sheets, columns, strict=True)
    ]


def _plainness(name: str) -> tuple[bool | int, ...]:
    return name.isascii(), not name.endswith("."), len(name), not name.islower(), not name.isupper()
