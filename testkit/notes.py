"""What a test should ask of a note: its kind, its figures and the names that it quotes, not its wording."""

import re
from collections.abc import Iterable

from stylesize.messages import Note

_QUOTED = re.compile(r"(?<!\w)'(.+?)'(?!\w)")
_FIGURE = re.compile(r"(?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?")


def figures(text: str) -> list[float]:
    """The numbers outside quotes, in order.

    >>> figures("'Tee 2' lost 1,200 units, or 4.5%, on 2026-01-05.")
    [1200.0, 4.5, 2026.0, 1.0, 5.0]
    """
    return [float(found.replace(",", "")) for found in _FIGURE.findall(_QUOTED.sub("", text))]


def names(text: str) -> list[str]:
    """What is quoted, in order.

    >>> names("The store's 'Tee 2' and 'Polo' are left out.")
    ['Tee 2', 'Polo']
    """
    return _QUOTED.findall(text)


def note_on(topic: str, notes: Iterable[Note]) -> Note:
    """The one note that mentions this word or name."""
    texts = {note.text: note for note in notes}
    found = [note for text, note in texts.items() if topic in text]
    assert len(found) == 1, f"{len(found)} notes mention {topic!r}, among {list(texts)}"
    return found[0]
