"""A table whose day and month changed places, as when Excel saves it under another country's settings.

A week's file has too few dates to show this by itself: 10/05 is a date either way. The other tables show it.
"""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from stylesize.messages import Note
from stylesize.reading import limits
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import UNIT_ROLES
from stylesize.reading.options import ReadOptions
from stylesize.reading.questions import Question
from stylesize.reading.values import dates

# A swap moves a date by 27 days or more, so dates that follow within three weeks are not swapped.
_NEAR_DAYS = 21
_MOST_DATES = 31 * limits.MAX_PERIODS


@dataclass(frozen=True, eq=False)
class _Reading:
    """One way to read a table's dates: the day that each text stands for."""

    sheet: Sheet
    day_of: dict[str, int]

    @classmethod
    def of(cls, sheet: Sheet, texts: list[str], order: str) -> "_Reading":
        whens = {text: dates.parse_when(text, order) for text in texts}
        return cls(sheet, {text: when.day for text, when in whens.items() if when and not when.span})

    @property
    def days(self) -> set[int]:
        return set(self.day_of.values())

    @property
    def kind(self) -> tuple[str, ...]:
        """Tables of one kind keep one rhythm: sales by weeks from Monday, say, and counts on Sundays."""
        return ("sold",) if self.sheet.has("sold") else tuple(filter(self.sheet.has, UNIT_ROLES))

    @property
    def swapped(self) -> "_Reading":
        return replace(self, day_of={text: _swapped(day) for text, day in self.day_of.items()})

    def written_out(self) -> Sheet:
        """With dates as 2026-10-05, which no later file or answer can turn round. Times of day stay."""

        def in_full(text: str) -> str:
            date = re.sub(dates.TIME_OF_DAY, "", text)
            return dates.day_name(self.day_of[date]) + text[len(date) :] if date in self.day_of else text

        return self.sheet.having(date=self.sheet.columns["date"].mapped(in_full))


@dataclass(frozen=True)
class _Known:
    """What the tables with certain dates say of where a table of one kind belongs.

    `days` are those of that kind, and `last` the latest of them, or else of the sales. `span` is the first
    and last day of the whole history.
    """

    days: frozenset[int]
    last: int
    span: tuple[int, int]

    @classmethod
    def of(cls, kind: tuple[str, ...], certain: list[_Reading], span: tuple[int, int]) -> "_Known":
        days = frozenset(day for each in certain if each.kind == kind for day in each.days)
        sales = [max(each.days) for each in certain if each.sheet.has("sold")]
        return cls(days, max(days or sales), span)

    @property
    def _is_monthly(self) -> bool:
        return len(self.days) > 1 and all(dates.month_start(day) == day for day in self.days)

    def keeps_rhythm(self, days: set[int]) -> bool:
        if self._is_monthly:
            return all(dates.month_start(day) == day for day in days)
        weekdays = {day % 7 for day in self.days}
        is_weekly = len(self.days) > 1 and len(weekdays) == 1
        return not is_weekly or {day % 7 for day in days} == weekdays

    def fits(self, days: set[int]) -> bool:
        first, last = _grown(self.span, days, 62 if self._is_monthly else _NEAR_DAYS)
        return self.keeps_rhythm(days) and first <= min(days) and max(days) <= last

    def is_continued_by(self, days: set[int]) -> bool:
        return self.fits(days) and max(days) >= self.last


def with_dates_in_line(sheets: list[Sheet], options: ReadOptions, notes: list[Note]) -> list[Sheet]:
    """For files read together. Sales with a day after the 12th are certain, and the rest are held to them."""
    if sum(sheet.has("date") for sheet in sheets) < 2:
        return sheets
    texts = _date_texts(sheets)
    everything = [text for own in texts.values() for text in own]
    readings = {sheet: _possible(sheet, own, everything, options) for sheet, own in texts.items()}
    certain = [
        found[0]
        for found in readings.values()
        if len(found) == 1 and any(dt.date.fromordinal(day).day > 12 for day in found[0].days)
    ]
    doubtful = {sheet: found for sheet, found in readings.items() if found[0] not in certain}
    chosen = _chosen(doubtful, certain, options, notes, may_fill_gaps=True)
    if all(readings[sheet] == [reading] for sheet, reading in chosen.items()):
        return sheets
    return [chosen[sheet].written_out() if sheet in chosen else sheet for sheet in sheets]


def with_dates_following(
    earlier: list[Sheet],
    earlier_options: ReadOptions,
    new: list[Sheet],
    options: ReadOptions,
    notes: list[Note],
) -> tuple[list[Sheet], list[Sheet]]:
    """For files added to a history, which keeps the dates that it was read with."""
    earlier_texts, new_texts = _date_texts(earlier), _date_texts(new)
    before = [text for own in earlier_texts.values() for text in own]
    upload = [text for own in new_texts.values() for text in own]
    certain = [_possible(sheet, own, before, earlier_options)[0] for sheet, own in earlier_texts.items()]
    readings = {}
    for sheet, own in new_texts.items():
        found = _possible(sheet, own, upload, options)
        readings[sheet] = found if len(found) == 1 else _possible(sheet, own, upload + before, options)
    chosen = _chosen(readings, certain, options, notes, may_fill_gaps=False)
    # Dates that show their own order stay as written, as evidence of how this retailer writes them.
    chosen |= {each.sheet: each for each in certain if len(dates.possible_orders(each.day_of)) > 1}
    earlier, new = ([chosen[s].written_out() if s in chosen else s for s in side] for side in (earlier, new))
    return earlier, new


def _date_texts(sheets: Iterable[Sheet]) -> dict[Sheet, list[str]]:
    """Of the tables that count something by plain dates, without times of day."""
    found = {}
    for sheet in (s for s in sheets if s.has("date") and s.has(*UNIT_ROLES, "visitors")):
        texts = sheet.columns["date"].replaced(dates.TIME_OF_DAY, "").values
        orders = dates.possible_orders(texts) if len(texts) <= _MOST_DATES else []
        if orders and _Reading.of(sheet, texts, orders[0]).day_of:
            found[sheet] = texts
    return found


def _place(sheet: Sheet) -> str:
    return f"{sheet.table.name}, column '{sheet.columns['date'].header}'"


def _possible(sheet: Sheet, own: list[str], others: list[str], options: ReadOptions) -> list[_Reading]:
    """The usual reading, or several where the order of day and month is open."""
    try:
        orders = [dates.settle_order(own, others, options.answer("date_order"), _place(sheet))]
    except Question as question:
        orders = [choice.value for choice in question.choices]
    return [_Reading.of(sheet, own, order) for order in orders]


def _chosen(
    readings: dict[Sheet, list[_Reading]],
    certain: list[_Reading],
    options: ReadOptions,
    notes: list[Note],
    *,
    may_fill_gaps: bool,
) -> dict[Sheet, _Reading]:
    """Each table's reading. One whose order stays open is left out, to be asked about as any table is."""
    usual = {sheet: found[0] for sheet, found in readings.items() if len(found) == 1}
    if not any(each.sheet.has("sold") for each in certain):
        return usual
    days = {day for each in certain for day in each.days}
    span = _grown((min(days), max(days)), {day for each in usual.values() for day in each.days}, _NEAR_DAYS)
    known = {kind: _Known.of(kind, certain, span) for kind in {each[0].kind for each in readings.values()}}
    chosen = {}
    for sheet, found in readings.items():
        place = known[found[0].kind]
        if sheet in usual:
            chosen[sheet] = _checked(usual[sheet], place, options, notes, may_fill_gaps)
        elif len(fitting := [each for each in found if place.fits(each.days)]) == 1:
            chosen[sheet] = fitting[0]
            notes.append(_note(fitting[0], next(each for each in found if each.days != fitting[0].days)))
    return chosen


def _checked(
    usual: _Reading, known: _Known, options: ReadOptions, notes: list[Note], may_fill_gaps: bool
) -> _Reading:
    """The usual reading, unless the table belongs with the others only if day and month change places."""
    swapped, answer = usual.swapped, options.answer("swapped_dates")
    fills_gap = may_fill_gaps and known.fits(usual.days) and known.days.isdisjoint(usual.days)
    if answer == "no" or swapped.days == usual.days or known.is_continued_by(usual.days) or fills_gap:
        return usual
    continues = known.is_continued_by(swapped.days)
    if not (continues or (known.fits(swapped.days) and not known.keeps_rhythm(usual.days))):
        return usual
    reads_both_ways = any(
        _Reading.of(usual.sheet, list(usual.day_of), order).day_of == swapped.day_of
        for order in ("day-first", "month-first")
    )
    is_plain = continues and not known.fits(usual.days) and reads_both_ways
    if answer == "yes" or (is_plain and not options.answer("date_order")):
        notes.append(_note(swapped, usual))
        return swapped
    text, day, other = _example(usual, swapped)
    raise Question(
        "swapped_dates",
        f"{_place(usual.sheet)}: '{text}' reads as {day}, but {other} fits the other dates better. "
        "Have day and month changed places in this table?",
    )


def _example(reading: _Reading, other: _Reading) -> tuple[str, str, str]:
    text = next(text for text, day in reading.day_of.items() if other.day_of.get(text, day) != day)
    return text, dates.day_name(reading.day_of[text]), dates.day_name(other.day_of[text])


def _note(taken: _Reading, other: _Reading) -> Note:
    text, day, other_day = _example(taken, other)
    return Note(
        "assumption",
        f"{_place(taken.sheet)}: '{text}' was read as {day}, not {other_day}, to fit the other dates.",
    )


def _swapped(day: int) -> int:
    date = dt.date.fromordinal(day)
    return day if date.day > 12 else dt.date(date.year, date.day, date.month).toordinal()


def _grown(span: tuple[int, int], days: Iterable[int], step: int) -> tuple[int, int]:
    """The span, stretched over the days that can be reached from it in steps no longer than `step`."""
    first, last = span

    def farthest(start: int, outward: Sequence[int]) -> int:
        path = [start, *outward]
        return next((here for here, there in pairwise(path) if abs(there - here) > step), path[-1])

    ordered = sorted(days)
    return (
        farthest(first, [day for day in reversed(ordered) if day < first]),
        farthest(last, [day for day in ordered if day > last]),
    )
