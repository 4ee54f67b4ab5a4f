"""What a count means by a size that it does not list: none in stock, or no change since it was last listed.

If a missing row means none, a size drops out only once its stock has sold. In a report of what moved, it
drops out with stock in hand, and comes back with just that stock, less its sales.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stylesize.arrays import Ints
from stylesize.messages import Note
from stylesize.reading import limits
from stylesize.reading.distinct import Distinct
from stylesize.reading.ledger.facts import Facts, by_store_and_day, days_of, joined, of_first_stores
from stylesize.reading.ledger.labels import Labels
from stylesize.reading.questions import Question
from stylesize.reading.text_table import counted

_DAYS = 10**6  # more than any day's number
_ENOUGH_ROWS = 50_000
_FEWEST = 3  # sizes that come back as they left; fewer may be chance
_CLEAR, _DOUBTFUL = 0.6, 0.3  # of the sizes that drop out and come back
_OFTEN, _NEARLY_ALL = 0.1, 0.9  # of the rows


@dataclass(frozen=True, eq=False)
class _Series:
    """Counts of one kind, in the order of `key`: by store, then item, then moment."""

    key: Ints
    units: Ints
    items: int
    flows: list[Facts]

    @classmethod
    def of(cls, counts: list[Facts], flows: list[Facts], items: int) -> "_Series":
        keys = Distinct.of(_keys(counts, items))
        return cls(keys.keys, keys.total(joined(counts, "value")).astype(np.int64), items, flows)

    @cached_property
    def _running_total(self) -> tuple[Ints, Ints]:
        keys = Distinct.of(_keys(self.flows, self.items))
        signed = [part.value * (-1 if part.role == "sold" else 1) for part in self.flows]
        return keys.keys, np.r_[0, np.cumsum(keys.total(np.concatenate([[], *signed])))].astype(np.int64)

    def expected(self, at: Ints, key: Ints) -> Ints:
        """The units at these keys, going by the counts `at` these places and what sold or came between."""
        keys, total = self._running_total
        return self.units[at] + total[np.searchsorted(keys, key)] - total[np.searchsorted(keys, self.key[at])]

    @cached_property
    def is_listed_again(self) -> np.ndarray:
        return np.r_[np.diff(self.key // _DAYS) == 0, False]


def _keys(facts: list[Facts], items: int) -> Ints:
    line = joined(facts, "store").astype(np.int64) * items + joined(facts, "item")
    return line * _DAYS + joined(facts, "day")


@dataclass(frozen=True)
class _Evidence:
    """Sizes that dropped out of a count: `sold_out` by then, or else `vanished`. Of the vanished, those that
    `came_back`, and those that came back `intact`.
    """

    sold_out: int
    vanished: int
    came_back: int
    intact: int


def _evidence(counts: list[Facts], flows: list[Facts], items: int) -> _Evidence:
    counts, flows = of_first_stores(counts, flows, _ENOUGH_ROWS)
    series = _Series.of(counts, flows, items)
    line, day = np.divmod(series.key, _DAYS)
    visit = line // items * _DAYS + day
    visits = np.r_[np.unique(visit), -1]
    following = visits[np.searchsorted(visits[:-1], visit, side="right")]
    due = line * _DAYS + following % _DAYS
    at = np.flatnonzero((following // _DAYS == line // items) & (np.r_[series.key[1:], -1] != due))
    at = at[series.units[at] > 0]
    vanished = at[series.expected(at, due[at]) > 0]
    back = vanished[series.is_listed_again[vanished]]
    intact = series.expected(back, series.key[back + 1]) == series.units[back + 1]
    return _Evidence(len(at) - len(vanished), len(vanished), len(back), int(intact.sum()))


def timing_of_movers(counts: list[Facts], sales: list[Facts]) -> str | None:
    """Whether plain stock, in a report of what moved, adds up as 'opening' or as 'closing' stock."""
    items = max(int(part.item.max()) for part in (*counts, *sales)) + 1
    counts, sales = of_first_stores(counts, sales, _ENOUGH_ROWS)
    opening = _evidence(counts, sales, items)
    closing = _evidence([replace(part, day=part.end) for part in counts], sales, items)
    timing, best, other = ("opening", opening, closing)
    if closing.intact > opening.intact:
        timing, best, other = "closing", closing, opening
    return timing if _is_clear(best) and best.intact - other.intact >= _FEWEST else None


def _is_clear(found: _Evidence) -> bool:
    return found.intact >= max(_FEWEST, _CLEAR * found.came_back) and found.intact > found.sold_out


def with_unlisted_stock(
    counts: list[Facts], flows: list[Facts], labels: Labels, answer: str | None, notes: list[Note]
) -> list[Facts]:
    """The counts, dated by their moments, and any rows that they leave to be understood."""
    kinds = [own for role in ("closing", "opening") if (own := [c for c in counts if c.role == role])]
    items = len(labels.item_style)
    if not kinds or answer == "none":
        return counts
    name, is_of_sales = kinds[0][0].sheet.table.name, _lists_only_sales(kinds[0], flows)
    is_a_series = len(days_of(kinds[0])) > (1 if is_of_sales else 2)
    found = _evidence(kinds[0], flows, items) if is_a_series and not answer else _Evidence(0, 0, 0, 0)
    # A few styles that were withdrawn with their stock vanish from a full report too.
    is_habit = found.vanished > max(found.sold_out, _OFTEN * min(sum(map(len, kinds[0])), _ENOUGH_ROWS))
    if answer or _is_clear(found) or (is_of_sales and is_habit):
        text = (
            f"{name} lists a size only when it moves, so a missing row keeps its last count, less its sales. "
            "A size that it never lists has no stock."
        )
        notes.append(Note("assumption", text))
        return counts + [part for own in kinds if len(part := _carried(own, flows, labels))]
    if found.intact >= max(_FEWEST, _DOUBTFUL * found.came_back, found.sold_out / 2):
        prompt = (
            f"{name}: {counted(found.vanished, 'time')}, a size is missing from a count though its stock had "
            f"not sold, and {counted(found.intact, 'time')} it comes back with just that stock. What does a "
            "missing row mean?"
        )
        raise Question("missing_stock", prompt)
    if is_of_sales and sum(map(len, counts)) > 20:
        text = (
            "Every row with stock also has a sale. If sizes that did not sell were left out of the export, "
            "they now look sold out. Export all rows."
        )
        notes.append(Note("warning", text))
    return counts


def _lists_only_sales(counts: list[Facts], flows: list[Facts]) -> bool:
    """Stock written on the sales lines, with next to no line for a size that did not sell."""
    beside = [
        part.sheet for part in flows if part.role == "sold" and any(c.sheet is part.sheet for c in counts)
    ]
    return bool(beside) and all(s.columns["sold"].matches("[1-9]").mean() >= _NEARLY_ALL for s in beside)


def _carried(counts: list[Facts], flows: list[Facts], labels: Labels) -> Facts:
    """A row for each size at each moment that lacks it, once its store and its style have been seen."""
    items = len(labels.item_style)
    series = _Series.of(counts, flows, items)
    line, day = np.divmod(series.key, _DAYS)
    lines, moments = np.unique(line), np.unique(day)
    place = counts[0].sheet.table.name
    limits.require_within(len(lines) * len(moments), limits.MAX_CARRIED_FIGURES, "stock figures", place)
    opens, launches = np.full(len(labels.stores), _DAYS), np.full(len(labels.styles), _DAYS)
    np.minimum.at(opens, line // items, day)
    np.minimum.at(launches, labels.item_style[line % items], day)
    start = np.maximum(opens[lines // items], launches[labels.item_style[lines % items]])
    key = (lines[:, None] * _DAYS + moments)[moments >= start[:, None]]
    before = np.searchsorted(series.key, key, side="right") - 1
    key, before = (values[series.key[before] != key] for values in (key, before))
    # Before a size's first row, that row tells what it had.
    source = np.where((before >= 0) & (line[before] == key // _DAYS), before, before + 1)
    store, item = np.divmod(key // _DAYS, items)
    by_row = {"store": store, "item": item, "day": key % _DAYS, "row": np.zeros(len(key))}
    by_row["value"] = np.maximum(series.expected(source, key), 0)
    arrays: dict = {name: values.astype(np.int32) for name, values in by_row.items()}
    return replace(counts[-1], is_carried=True, **arrays).at(by_store_and_day(store, arrays["day"]))
