"""What the package tells its users: errors that stop the work, and notes that travel with a result."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

_RANGES_NAMED = 3
_PARTICULARS = re.compile(r"'.*?'(?=[\s,.:;)]|$)|\d[\d,.]*%?|\b(?:and|more|or from|to|has|have)\b|s\b|\W")


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the fix."""

    def __reduce__(self) -> tuple[object, ...]:
        """To cross between processes whole: a subclass's constructor does not take the finished message."""
        return type(self).__new__, (type(self), *self.args), vars(self)


@dataclass(frozen=True)
class Note:
    """A plain-text remark on a result, for any front end to show."""

    kind: Literal["info", "assumption", "warning"]
    text: str


def listing(names: Iterable[object], most: int = 5) -> str:
    """Quote the first few names for a message: 'a', 'b' and 3 more."""
    items = [f"'{name}'" for name in names]
    rest = len(items) - most
    return ", ".join(items[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def said_once(notes: Mapping[str, Iterable[Note]]) -> list[Note]:
    """The notes of each range, by its name. Those that differ only in figures and names become one."""
    alike: dict[tuple[str, str], list[tuple[str, Note]]] = {}
    for name, of_range in notes.items():
        for note in of_range:
            group = alike.setdefault((note.kind, _PARTICULARS.sub("", note.text)), [])
            if name in dict(group):  # two of one range are two facts
                group = alike.setdefault((note.kind, note.text), [])
            group.append((name, note))
    return by_seriousness(_merged(dict(group), len(notes)) for group in alike.values())


def _merged(notes: Mapping[str, Note], ranges: int) -> Note:
    (name, first), *others = notes.items()
    if not others:
        return Note(first.kind, f"{name}: {first.text}")
    if len(set(notes.values())) == 1:
        return Note(
            first.kind, f"{'Every range' if len(notes) == ranges else listing(notes, 3)}: {first.text}"
        )
    also = listing(dict(others)) if len(others) <= _RANGES_NAMED else f"{len(others)} more ranges"
    return Note(first.kind, f"{name} (also {also}): {first.text}")


def by_seriousness(notes: Iterable[Note]) -> list[Note]:
    """Each once: warnings, then assumptions, then the rest."""
    return sorted(dict.fromkeys(notes), key=lambda note: ("warning", "assumption", "info").index(note.kind))
