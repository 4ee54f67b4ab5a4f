"""The sheets' units as facts, with every unit sold either in them or in the ledger of what is set aside."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from operator import itemgetter

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Ints
from stylesize.cores import on_two_threads
from stylesize.history import SetAside
from stylesize.messages import InputError, Note
from stylesize.reading.columns.refusals import MissingRole
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import ROLES, STOCK_ROLES, UNIT_ROLES
from stylesize.reading.ledger.facts import Facts, by_store_and_day
from stylesize.reading.ledger.labels import Labels
from stylesize.reading.ledger.row_dates import Dating
from stylesize.reading.text_table import counted
from stylesize.reading.values.statuses import CANCELLED, MOVED, RETURNED

UNDATED = 8  # the day of rows with no date
NOT_CARRIED = r"^(not |[-–—]+$)"


@dataclass(eq=False)
class Ledger:
    """The units in the sales files, and the rows set aside so far, by reason."""

    in_files: int = 0
    rows: dict[str, list[pd.DataFrame]] = field(default_factory=lambda: defaultdict(list))

    @classmethod
    def starting_with(cls, entries: Iterable[SetAside]) -> "Ledger":
        ledger = cls()
        for entry in entries:
            ledger.in_files += entry.units
            ledger.rows[entry.reason].append(entry.rows)
        return ledger

    def set_aside(self, reason: str, sheet: Sheet, rows: Ints, units: Ints) -> None:
        if len(rows):
            rows, units = np.sort(rows), units[np.argsort(rows)]
            shown = (role for role in ("store", "date", "sku", "style", "size") if sheet.has(role))
            texts = {role: sheet.columns[role].texts_at(rows).to_pandas() for role in shown}
            where = {"file": sheet.table.names_of(rows), "row": sheet.table.rows[rows]}
            self.rows[reason].append(pd.DataFrame({**where, **texts, "units": units.astype(np.int64)}))

    def entries(self) -> tuple[SetAside, ...]:
        frames = {reason: pd.concat(parts, ignore_index=True) for reason, parts in sorted(self.rows.items())}
        return tuple(SetAside(reason, int(rows["units"].sum()), rows) for reason, rows in frames.items())


def read_facts(
    sheets: Iterable[Sheet], datings: dict[Sheet, Dating], labels: Labels, ledger: Ledger, notes: list[Note]
) -> list[Facts]:
    found = []
    for sheet in (sheet for sheet in sheets if sheet.has(*UNIT_ROLES)):
        dating = datings.get(sheet)
        day = dating.day if dating else np.full(len(sheet), UNDATED, np.int32)
        store = labels.store_codes(sheet)
        row = by_store_and_day(store, day)
        store, item, day = on_two_threads(itemgetter(row), [store, labels.item_codes(sheet), day])
        for role in (role for role in UNIT_ROLES if sheet.has(role)):
            units, is_blank = _units(sheet, role, notes)
            units, is_blank = units[row], is_blank[row]
            facts = Facts(role, sheet, dating, row, store, item, day, units, dating.span if dating else 7)
            found.append(_sales(facts, ledger) if role == "sold" else _on_shelf(facts.take(~is_blank), notes))
    if not any(facts.role == "sold" and facts.value.any() for facts in found):
        raise _why_no_sales(found, ledger)
    return [facts for facts in found if len(facts)]


def _units(sheet: Sheet, role: str, notes: list[Note]) -> tuple[Ints, Bools]:
    """By row, the units, and whether the cell has no number."""
    column = sheet.columns[role]
    by_value = sheet.numbers.units_by_value(column)
    has_no_number = column.spread(np.isnan(by_value))
    blank = has_no_number & ~column.matches(NOT_CARRIED)
    if blank.any() and role in ("sold", *STOCK_ROLES):
        place = sheet.table.place(column, blank.argmax())
        what = "sales" if role == "sold" else "stock"
        text = f"{counted(blank.sum(), 'cell')} with no number read as no {what}. The first is {place}."
        notes.append(Note("warning", text))
    return column.spread(np.nan_to_num(by_value).astype(np.int32)), has_no_number


def _sales(facts: Facts, ledger: Ledger) -> Facts:
    """Rows that are no sale stay, with no units: they still show that the store reported that day."""
    sheet, units = facts.sheet, facts.value
    ledger.in_files += int(units.sum(dtype=np.int64))
    status = sheet.columns.get("status")
    no_item = facts.item < 0

    def has_status(name: str) -> Bools | bool:
        return status.each(name.__eq__)[facts.row] if status else False

    reasons = {
        CANCELLED: has_status(CANCELLED),
        MOVED: has_status(MOVED),
        RETURNED: (units < 0) | has_status(RETURNED),
        "no style": no_item & ~sheet.columns["style"].filled[facts.row],
        "no size": no_item,
    }
    for reason, applies in reasons.items():
        at = np.flatnonzero(applies & (units != 0))
        ledger.set_aside(reason, sheet, facts.row[at], units[at])
        units[at] = 0
    return facts.take(~no_item & ~sheet.columns["sold"].matches(NOT_CARRIED)[facts.row])


def _on_shelf(facts: Facts, notes: list[Note]) -> Facts:
    name, what = facts.sheet.table.name, ROLES[facts.role].split(" (")[0].lower()
    if facts.role.startswith("days"):
        facts.refuse(facts.value < 0, "is below zero. Correct it")
    if negative := int((facts.value < 0).sum()):
        notes.append(
            Note("assumption", f"{name}: negative {what} in {counted(negative, 'row')} was read as 0.")
        )
        facts = replace(facts, value=np.maximum(facts.value, 0))
    if nameless := int(((facts.item < 0) & (facts.value > 0)).sum()):
        notes.append(
            Note("info", f"{name}: {what} with no style or size in {counted(nameless, 'row')} was left out.")
        )
    return facts.take(facts.item >= 0)


def _why_no_sales(facts: list[Facts], ledger: Ledger) -> InputError:
    names = list(dict.fromkeys(part.sheet.table.name for part in facts if part.role == "sold"))
    aside = "; ".join(f"{entry.reason}: {entry.units:,}" for entry in ledger.entries())
    problem = "no sale has a style, a size and units above 0"
    if aside:
        problem += f". Units set aside were {aside}"
    if len(names) == 1 and "no size" in ledger.rows:
        return MissingRole(names[0], "size", problem)
    return InputError(f"{', '.join(names) or 'The files'}: {problem}. Check the export and its columns.")
