"""New files spelled as the history is, before their rows go below its rows.

Within one table, '001' and '1' are two stores. In two tables they are one, so they are joined while the
tables are still apart.
"""

import re
from collections.abc import Iterable

from stylesize.messages import Note
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.spellings import with_common_names
from stylesize.reading.columns.zero_sizes import with_zero_sizes_restored
from stylesize.sizes import parse_sizes

_NAMING_ROLES = ("sku", "style", "store", "colour", "category", "gender")
_CODE_BEFORE_SIZE = re.compile(r"(.*\d.*?)([-_/ ]+[^-_/ ]+)")


def spelled_as_before(
    earlier: list[Sheet], new: list[Sheet], notes: list[Note]
) -> tuple[list[Sheet], list[Sheet]]:
    """Both sides, with one spelling for each name. It is the history's, which plans and prices go by."""
    for role in ("sku", "style"):
        new = _with_known_codes(new, role, _values(earlier, role))
    sheets = [*earlier, *new]
    for role in _NAMING_ROLES:
        sheets = with_common_names(sheets, role, notes, preferred=_values(earlier, role))
    sheets = with_zero_sizes_restored(sheets, notes)
    earlier, new = sheets[: len(earlier)], sheets[len(earlier) :]
    new = _with_known_sizes(new, _values(earlier, "size"))
    for role in ("variant", "fit"):
        new = _respelled(new, role, {text.casefold(): text for text in sorted(_values(earlier, role))})
    return earlier, new


def _values(sheets: Iterable[Sheet], role: str) -> set[str]:
    return {value for sheet in sheets if sheet.has(role) for value in sheet.columns[role].values}


def _respelled(sheets: list[Sheet], role: str, by_lower_case: dict[str, str]) -> list[Sheet]:
    def known(text: str) -> str:
        return by_lower_case.get(text.casefold(), text)

    return [s.having(**{role: s.columns[role].mapped(known)}) if s.has(role) else s for s in sheets]


def _with_known_codes(new: list[Sheet], role: str, known: set[str]) -> list[Sheet]:
    """The first sale of 'ab12-xl' is one of the style behind 'AB12-M'."""
    codes: dict[str, set[str]] = {}
    for match in filter(None, map(_CODE_BEFORE_SIZE.fullmatch, known)):
        codes.setdefault(match[1].casefold(), set()).add(match[1])
    respelled = {}
    for match in filter(None, map(_CODE_BEFORE_SIZE.fullmatch, _values(new, role) - known)):
        if len(spellings := codes.get(match[1].casefold(), set())) == 1:
            respelled[match[0].casefold()] = min(spellings) + match[2]
    return _respelled(new, role, respelled)


def _with_known_sizes(new: list[Sheet], known: set[str]) -> list[Sheet]:
    labels = _values(new, "size") - known
    parsed = parse_sizes(known | labels)
    by_key = {parsed[label].key: label for label in sorted(known)}
    return _respelled(
        new, "size", {label.casefold(): by_key.get(parsed[label].key, label) for label in labels}
    )
