"""The spellings of one store, style, colour or SKU in different tables, joined."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Container

from stylesize.messages import Note, listing
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.text_table import all_texts, mapped_together

_TYPESET = str.maketrans("‘’“”–—", "''\"\"--")
_CODE = r"\S*\d\S*"
_NO_NAME = re.compile(r"#[A-Z/0]+[!?]|#N/A|#NAME\?|\(blank\)")


def plain_name(text: str) -> str:
    """Spreadsheets turn the id 1263 into 1263.0."""
    if text.isascii() and text.isalnum():  # as most of a chain's many codes are
        return text
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return "" if _NO_NAME.fullmatch(text) else re.sub(r"^(\d+)\.0$", r"\1", text)


def loose_name(text: str) -> str:
    """Equal for '007' and '7', and for 'Boot' and 'BOOT.'."""
    if text.isascii() and text.isalnum() and not text.startswith("0"):
        return text.lower()
    text = unicodedata.normalize("NFKC", plain_name(text)).casefold().translate(_TYPESET)
    return re.sub(r"^0+(?=\d+$)|(?<=\w)\.$", "", text)


def with_common_names(
    sheets: list[Sheet], role: str, notes: list[Note], preferred: Container[str] = ()
) -> list[Sheet]:
    """Join the spellings of one name, under a `preferred` one or else the plainest.

    Codes with digits that stand side by side in a table stay apart.
    """
    columns = mapped_together([sheet.columns[role] for sheet in sheets if sheet.has(role)], plain_name)
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in all_texts(columns).to_pylist():
        spellings[loose_name(name)].append(name)
    rivals = {name: key for key, names in spellings.items() if len(names) > 1 for name in names}
    apart: set[str] = set()
    for column in columns if rivals else ():
        keys = Counter(rivals[name] for name in column.values if name in rivals)
        apart |= {key for key, count in keys.items() if count > 1 and re.fullmatch(_CODE, key)}
    groups = [sorted(spellings[key]) for key in sorted(set(rivals.values()) - apart)]
    if groups:
        notes.append(
            Note("info", f"These spellings were read as one {role}: {listing(map(' = '.join, groups))}.")
        )
    shown = (max(group, key=lambda name: (name in preferred, _plainness(name))) for group in groups)
    common = {name: best for group, best in zip(groups, shown, strict=True) for name in group}
    respelled = iter(mapped_together(columns, lambda name: common.get(name, name)) if common else columns)
    return [sheet.having(**{role: next(respelled)}) if sheet.has(role) else sheet for sheet in sheets]


def _plainness(name: str) -> tuple[bool | int, ...]:
    return name.isascii(), not name.endswith("."), len(name), not name.islower(), not name.isupper()
