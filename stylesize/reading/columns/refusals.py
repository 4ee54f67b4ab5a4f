"""Refusals that a change of column roles can end, with the likely change on offer."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from stylesize.reading.headers import ROLES
from stylesize.reading.questions import RepairableError, RepairHint


@dataclass(frozen=True)
class Offer:
    """A role that a column of this table may well have."""

    table: str
    header: str
    role: str


class ColumnError(RepairableError):
    """`problem` suits any front end. The message adds how to act on it from the command line."""

    def __init__(self, problem: str, offers: Sequence[Offer] = (), hint: RepairHint | None = None) -> None:
        self.problem, self.offers = problem, tuple(offers)
        advice = "Correct the columns on the Data page, or give a mapping file (--mapping)"
        if offers and offers[0].role != "unused":
            likely = offers[0]
            mapping = json.dumps({"format": 1, "columns": {likely.header: likely.role}}, ensure_ascii=False)
            advice = f"Column '{likely.header}' may hold '{ROLES[likely.role]}'. {advice}, such as {mapping}"
        elif hint and (repair := _as_entry(hint)):
            advice += f", such as {json.dumps({'format': 2, 'repairs': [repair]}, ensure_ascii=False)}"
        super().__init__(f"{problem} {advice}.", hint)


def _as_entry(hint: RepairHint) -> dict[str, str] | None:
    """The repair as a mapping file has it."""
    if hint.repair == "date_format":
        return {"repair": hint.repair, "column": hint.column, "pattern": "DD.MM.YYYY"}
    if hint.repair == "size_option":
        return {"repair": hint.repair, "option": hint.values[0]}
    if hint.repair == "split" and hint.values:
        return {"repair": hint.repair, "column": hint.column, "pattern": hint.values[0]}
    return None


class MissingRole(ColumnError):
    """Found only once the unused columns are gone, so whoever still has them adds the offers."""

    def __init__(self, table: str, role: str, problem: str) -> None:
        self.table, self.role = table, role
        super().__init__(f"{table}: {problem}.")
