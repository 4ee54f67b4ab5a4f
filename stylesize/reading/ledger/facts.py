"""The sheets as numbers: every store, style and size under one code, and every unit accounted for."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Ints
from stylesize.history import SetAside
from stylesize.inventory.stock import ALL_STORES
from stylesize.messages import InputError, Note, listing
from stylesize.reading import distinct, limits
from stylesize.reading.columns.refusals import MissingRole
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.distinct import rows_of_runs, run_starts
from stylesize.reading.headers import ROLES, STOCK_ROLES, UNIT_ROLES
from stylesize.reading.ledger.row_dates import Dating, ends_of
from stylesize.reading.text_table import Column, Pairs, counted
from stylesize.reading.values.statuses import CANCELLED, MOVED, RETURNED
from stylesize.sizes import NO_SIZE, natural_key, parse_sizes, spellings

NO_STORE = "(no store)"
UNDATED = 8  # the day of rows with no date
NOT_CARRIED = r"^(not |[-–—]+$)"
_BY_ROW = ("row", "store", "item", "day", "value")


@dataclass(frozen=True, eq=False)
class Facts:
    """One column of numbers. `row` is each one's place in the sheet, and `item` a style in a size.

    They are in the order of store and day. A *visit* is one store on one day, such as one stock count.
    """

    role: str
    sheet: Sheet
    dating: Dating | None
    row: Ints
    store: Ints
    item: Ints
    day: Ints
    value: np.ndarray
    span: int
    is_carried: bool = False  # worked out from other rows, so that `row` means nothing

    def __len__(self) -> int:
        return len(self.value)

    def take(self, kept: Bools) -> "Facts":
        return self if kept.all() else self.at(kept)

    def at(self, rows: Ints | Bools | slice) -> "Facts":
        return replace(self, **{name: getattr(self, name)[rows] for name in _BY_ROW})

    @cached_property
    def visits(self) -> "Facts":
        """Each visit's first row, with its number of rows as the value. Most decisions need no more."""
        starts = run_starts(self.store, self.day)
        return replace(self.at(starts), value=np.diff(starts, append=len(self)))

    @cached_property
    def items(self) -> Ints:
        """Each once."""
        is_listed = np.zeros(self.item.max(initial=0) + 1, bool)
        is_listed[self.item] = True
        return np.flatnonzero(is_listed)

    def rows_of_visits(self, visits: Ints | Bools) -> Ints:
        lengths = self.visits.value
        return rows_of_runs((np.cumsum(lengths) - lengths)[visits], lengths[visits])

    def of_stores(self, stores: range) -> "Facts":
        return self.at(rows_of_stores(self.store, stores))

    @property
    def end(self) -> Ints:
        """The day after the last that each row covers."""
        return ends_of(self.day, self.span)

    def refuse(self, bad: Bools, problem: str) -> None:
        rows = np.zeros(len(self.sheet), bool)
        rows[self.row[bad]] = True
        self.sheet.table.refuse(self.sheet.columns[self.role], rows, problem)


def joined(facts: Sequence[Facts], name: str) -> Ints:
    arrays = [getattr(part, name) for part in facts]
    return arrays[0] if len(arrays) == 1 else np.concatenate([np.empty(0, np.int32), *arrays])


def by_store_and_day(store: Ints, day: Ints) -> Ints:
    """The order that facts are kept in. Files have long runs of one store and day, so runs are sorted."""
    starts = run_starts(store, day)
    order = np.lexsort((day[starts], store[starts]))
    return rows_of_runs(starts[order], np.diff(starts, append=len(store))[order])


def visits_of(facts: Iterable[Facts]) -> list[Facts]:
    return [part.visits for part in facts]


def days_of(facts: Iterable[Facts]) -> Ints:
    """Each once, in order."""
    return np.unique(joined(visits_of(facts), "day"))


def rows_of_stores(sorted_stores: Ints, stores: range) -> slice:
    return slice(*np.searchsorted(sorted_stores, np.array([stores.start, stores.stop], sorted_stores.dtype)))


def store_batches(facts: Iterable[Facts], rows: int | None = None) -> list[range]:
    """All the stores, in runs that have about so many rows between them."""
    visits = visits_of(facts)
    by_store = np.bincount(joined(visits, "store"), joined(visits, "value"))
    rows_before = (np.cumsum(by_store) - by_store).astype(np.int64)
    first_stores = run_starts(rows_before // (rows or distinct.ROWS_AT_A_TIME)).tolist()
    return [range(*ends) for ends in pairwise([*first_stores, len(by_store)])]


def of_first_stores(counts: list[Facts], flows: list[Facts], rows: int) -> tuple[list[Facts], list[Facts]]:
    """The first stores of a large chain, with about so many rows of counts, are evidence enough."""
    stores, *others = store_batches(counts, rows)
    if not others:
        return counts, flows
    return [part.of_stores(stores) for part in counts], [part.of_stores(stores) for part in flows]


@dataclass(frozen=True, eq=False)
class Labels:
    """What the codes stand for. Item i is style `item_style[i]` in size `item_size[i]`."""

    stores: tuple[str, ...]
    styles: tuple[str, ...]
    sizes: tuple[str, ...]
    item_style: Ints
    item_size: Ints
    size_of: dict[str, str]
    pooled: bool

    def store_codes(self, sheet: Sheet) -> Ints:
        """-1 for a store with no sales or stock."""
        if self.pooled or not sheet.has("store"):
            return np.zeros(len(sheet), np.int32)
        return codes_in(sheet.columns["store"].mapped(lambda name: name or NO_STORE), self.stores)

    def item_codes(self, sheet: Sheet) -> Ints:
        """-1 for a row with no style or no size, or one that no table counts."""
        code = {size: number for number, size in enumerate(self.sizes)}
        styles, sizes = sheet.columns["style"], sheet.columns["size"]
        pairs = Pairs.of(styles, sizes)
        style = _places_among(self.styles, styles)[styles.codes_at(pairs.rows)]
        size_codes = np.array([code.get(self.size_of.get(label, ""), -1) for label in sizes.values], int)
        size = size_codes[sizes.codes_at(pairs.rows)]
        known = pd.Index(self.item_style.astype(np.int64) * len(code) + self.item_size)
        item = np.where((style < 0) | (size < 0), -1, known.get_indexer(style * len(code) + size))
        return pairs.spread(item.astype(np.int32))


def items_in(facts: Iterable[Facts], labels: Labels) -> Bools:
    """By item, whether any row lists it."""
    is_listed = np.zeros(len(labels.item_style), bool)
    for part in facts:
        is_listed[part.items] = True
    return is_listed


def _places_among(names: Sequence[str], column: Column) -> Ints:
    return pd.Index(names, dtype=object).get_indexer(column.values)


def codes_in(column: Column, names: Sequence[str]) -> Ints:
    return column.spread(_places_among(names, column).astype(np.int32))


def label_sheets(sheets: list[Sheet], notes: list[Note]) -> Labels:
    counting = [sheet for sheet in sheets if sheet.has(*UNIT_ROLES)]
    styles = _names(counting, "style", limits.MAX_STYLES)
    _names(counting, "size", limits.MAX_SIZES)
    size_of = _size_spellings(sheets, notes)
    sizes = tuple(sorted(set(size_of.values()), key=natural_key))
    style_code, size_code = ({name: n for n, name in enumerate(names)} for names in (styles, sizes))
    pairs = {pair for sheet in counting for pair in sheet.columns["style"].pairs(sheet.columns["size"])}
    items = sorted({(style_code[j], size_code[size_of[k]]) for j, k in pairs if j and k in size_of})
    style, size = np.array(items, np.int32).reshape(-1, 2).T
    stores, pooled = _stores(counting, notes)
    return Labels(stores, styles, sizes, style, size, size_of, pooled)


def _names(sheets: list[Sheet], role: str, limit: int) -> tuple[str, ...]:
    names: set[str] = set()
    for sheet in sheets:
        names.update(filter(None, sheet.columns[role].values))
        limits.require_within(len(names), limit, f"different {role}s", sheet.table.name)
    return tuple(sorted(names, key=natural_key))


def _stores(sheets: list[Sheet], notes: list[Note]) -> tuple[tuple[str, ...], bool]:
    named = [sheet for sheet in sheets if sheet.has("store")]
    stores = _names(named, "store", limits.MAX_STORES)
    if any("" in sheet.columns["store"].values for sheet in named):
        notes.append(Note("assumption", f"Rows with no store were kept together as '{NO_STORE}'."))
        stores = tuple(sorted({*stores, NO_STORE}, key=natural_key))
    if len(stores) > 1 and len(named) < len(sheets):
        without = listing(dict.fromkeys(sheet.table.name for sheet in sheets if not sheet.has("store")))
        notes.append(Note("warning", f"{without} names no store, so all stores were added together."))
        return (ALL_STORES,), True
    return stores or (ALL_STORES,), not stores


def _size_spellings(sheets: list[Sheet], notes: list[Note]) -> dict[str, str]:
    counted_labels = {v for s in sheets if s.has(*UNIT_ROLES) for v in s.columns["size"].values}
    listed = {v for s in sheets if s.has("size") for v in s.columns["size"].values[: 10 * limits.MAX_SIZES]}
    parsed = parse_sizes(counted_labels | listed)
    shown = {parsed[label].key: name for label, name in spellings(counted_labels).items()}
    size_of = {v: shown.get(size.key, v) for v, size in parsed.items() if size.scale != NO_SIZE}
    merged = defaultdict(list)
    for label in sorted(counted_labels.intersection(size_of)):
        merged[size_of[label]].append(label)
        if parsed[label].repaired:
            text = f"Size '{label}' was read as {size_of[label]}, which Excel turns into a date."
            notes.append(Note("assumption", text))
    if groups := [" = ".join(labels) for labels in merged.values() if len(labels) > 1]:
        notes.append(Note("info", f"These spellings were read as one size: {listing(groups, 10)}."))
    return size_of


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
        store, item, day = store[row], labels.item_codes(sheet)[row], day[row]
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
