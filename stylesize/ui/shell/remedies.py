"""The control that settles a caveat.

Notes are stored as plain text, with estimates and orders of every release, so they are known by a phrase.
"""

from collections.abc import Callable
from dataclasses import dataclass

from stylesize.messages import Note


@dataclass(frozen=True)
class Remedy:
    """`action` is the name of the page to go to, or what to do."""

    label: str
    action: str | Callable[[], object]


# The first that fits is taken.
USUAL_REMEDIES = {
    Remedy("Estimate again", "estimate"): ("has no forecast", "with no forecast", "end the estimate"),
    Remedy("Work it out again", "chain"): ("The buy is as it was saved",),
    Remedy("Review the what-ifs", "what_if"): ("your what-ifs",),
    Remedy("Add stock files", "data"): (
        "No stock count is known",
        "No warehouse stock was given",
        "nothing was uncensored: the size curve follows sales",
        "for another week's data",
        "which counts as empty",
    ),
    Remedy("Check the files", "data"): ("If sales are missing", "gaps in the files", "not in the model"),
    Remedy("Add earlier sales", "data"): ("history is too short", "Load earlier sales"),
    Remedy("Correct the size", "data"): ("probably a code",),
    Remedy("Enter prices", "stock_plan"): ("no price", "no cost"),
    Remedy("Revive or reopen", "weeks_ahead"): ("unless revived", "unless reopened"),
    Remedy("Try another β₀", "what_if"): ("is an assumption", "Check that the plan holds"),
}


def usual_remedy(note: Note) -> Remedy | None:
    for remedy, phrases in USUAL_REMEDIES.items():
        if any(phrase in note.text for phrase in phrases):
            return remedy
    return None
