"""What the package tells its users: errors that stop the work, and notes that travel with a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the fix."""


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
