"""Files in, `History` out."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike

import numpy as np

from stylesize.history import History, RangeHistory, Reconciliation
from stylesize.messages import InputError, Note, listing
from stylesize.reading.columns.products import identify
from stylesize.reading.columns.refusals import ColumnError, MissingRole
from stylesize.reading.columns.roles import Layout, guess_layouts
from stylesize.reading.columns.selection import holds, select_sheets, with_offers
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.table_bounds import read_tables
from stylesize.reading.files.sources import AnySource, Source
from stylesize.reading.headers import STOCK_ROLES, UNIT_ROLES
from stylesize.reading.ledger.count_dates import align_undated, as_moments
from stylesize.reading.ledger.facts import Ledger, label_sheets, read_facts
from stylesize.reading.ledger.money import read_money
from stylesize.reading.ledger.repeats import settle_repeats
from stylesize.reading.ledger.row_dates import Dating, date_sheets
from stylesize.reading.ledger.skus import read_skus
from stylesize.reading.ledger.swapped_dates import with_dates_in_line
from stylesize.reading.options import ColumnPreview, ReadOptions, TablePreview
from stylesize.reading.ranges.assembly import assemble
from stylesize.reading.ranges.edits import reviewed, with_remembered_edits
from stylesize.reading.ranges.grouping import collect_runs, plan_ranges
from stylesize.reading.timeline.panel import Readings, SalesPanel, build_panel
from stylesize.reading.timeline.periods import days_covered, make_calendar
from stylesize.reading.timeline.traffic import read_visitors

_SAMPLES = 4


def read_history(sources: AnySource | Iterable[AnySource], options: ReadOptions | None = None) -> History:
    """Read sales, and any stock, visitor and product tables. Raises `InputError`, or a `Question`."""
    options = options or ReadOptions()
    notes: list[Note] = []
    sources = _listed(sources)
    try:
        files, sheets = read_sheets(sources, options, notes)
        history = history_of(files, with_dates_in_line(sheets, options, notes), options, notes)
    except MissingRole as refusal:
        raise with_likely_columns(refusal, sources, options) from None
    return reviewed(with_remembered_edits(history, options.edits))


def with_likely_columns(
    refusal: ColumnError, sources: Iterable[AnySource], options: ReadOptions
) -> ColumnError:
    """A refusal that came after the unused columns were dropped needs another look at the files."""
    return (
        with_offers(refusal, _layouts(sources, options, [])) if isinstance(refusal, MissingRole) else refusal
    )


def read_sheets(
    sources: AnySource | Iterable[AnySource],
    options: ReadOptions,
    notes: list[Note],
    *,
    needs_sales: bool = True,
) -> tuple[tuple[str, ...], list[Sheet]]:
    """The files' names, and their tables as plain rows that hold only the columns in use."""
    layouts = _layouts(sources, options, notes)
    files = tuple(dict.fromkeys(layout.table.file for layout in layouts))
    return files, select_sheets(layouts, options, notes, needs_sales=needs_sales)


def history_of(
    files: tuple[str, ...], sheets: list[Sheet], options: ReadOptions, notes: list[Note]
) -> History:
    """The history in these sheets, before the planner's edits and the review."""
    ledger = Ledger()
    sheets = identify(sheets, notes)
    datings = date_sheets([sheet for sheet in sheets if sheet.has(*UNIT_ROLES, "visitors")], options)
    readings = _readings(sheets, datings, options, ledger, notes)
    panel = build_panel(readings, options.answer("deliveries"), notes)
    ranges = _ranges(panel, readings, sheets, datings, notes)
    said = _said_once(notes, {sheet.table.name for sheet in sheets})
    return History(ranges, files, said, Reconciliation(ledger.in_files, 0, ledger.entries()))


def _said_once(notes: list[Note], tables: set[str]) -> tuple[Note, ...]:
    """What holds for many tables, such as a year of weekly files, is said of the first."""
    longest_first = sorted(tables, key=len, reverse=True)
    alike: dict[Note, list[str]] = defaultdict(list)
    for note in dict.fromkeys(notes):
        table = next(filter(note.text.startswith, longest_first), "")
        alike[replace(note, text=note.text.removeprefix(table))].append(table)
    return tuple(
        replace(rest, text=first + rest.text + f" The same goes for {listing(others, 3)}." * bool(others))
        for rest, (first, *others) in alike.items()
    )


def inspect_tables(
    sources: AnySource | Iterable[AnySource], options: ReadOptions | None = None
) -> tuple[TablePreview, ...]:
    """Each table's columns, the roles they would be read in, and a few of their values."""
    return tuple(map(_preview, _layouts(sources, options or ReadOptions(), [])))


def _listed(sources: AnySource | Iterable[AnySource]) -> list[AnySource]:
    return [sources] if isinstance(sources, Source | str | PathLike) else list(sources)


def _layouts(
    sources: AnySource | Iterable[AnySource], options: ReadOptions, notes: list[Note]
) -> list[Layout]:
    tables = read_tables(_listed(sources), options.answer("encoding"), notes)
    if not tables:
        raise InputError("There are no files to read. Give at least a file of sales.")
    return guess_layouts(tables, options)


def _preview(layout: Layout) -> TablePreview:
    def role(header: str) -> str:
        found = layout.roles.get(header, "unused")
        return layout.counts if found == "quantity" and layout.counts and not layout.has("measure") else found

    columns = (
        ColumnPreview(c.header, role(c.header), tuple(c.samples(_SAMPLES))) for c in layout.table.columns
    )
    return TablePreview(layout.table.name, len(layout.table), holds(layout), tuple(columns))


def _readings(
    sheets: list[Sheet], datings: dict[Sheet, Dating], options: ReadOptions, ledger: Ledger, notes: list[Note]
) -> Readings:
    labels = label_sheets(sheets, notes)
    facts = read_facts(sheets, datings, labels, ledger, notes)
    facts = align_undated(settle_repeats(facts, labels, options.answer("repeats"), ledger, notes), notes)
    sales = [part for part in facts if part.role == "sold"]
    counts = as_moments(
        [part for part in facts if part.role in STOCK_ROLES], sales, options.answer("stock_timing"), notes
    )
    weeks = [int(d.day.min()) for sheet, d in datings.items() if sheet.has("visitors") and d.span == 7]
    calendar = make_calendar(
        sales, counts, min(weeks, default=None), any(part.role == "received" for part in facts)
    )
    if calendar.between_counts:
        notes.append(
            Note(
                "info",
                "Stock was counted less often than sales were reported, "
                "so each period runs from one count to the next.",
            )
        )
    facts = [part for part in facts if part.role not in STOCK_ROLES] + counts
    money, skus = read_money(sheets, labels, options, notes), read_skus(sheets, facts, labels)
    return Readings(facts, labels, calendar, days_covered(calendar, sales), money, skus)


def _ranges(
    panel: SalesPanel,
    readings: Readings,
    sheets: list[Sheet],
    datings: dict[Sheet, Dating],
    notes: list[Note],
) -> tuple[RangeHistory, ...]:
    labels, calendar, (stores, periods) = readings.labels, readings.calendar, readings.shape
    sold = np.bincount(panel.store * np.int32(periods) + panel.period, panel.sold, stores * periods)
    visitors = read_visitors(sheets, datings, labels, calendar, sold.reshape(stores, periods), notes)
    sightings = np.bincount(panel.item, np.maximum(panel.sold, 1), len(labels.item_style))
    if panel.on_hand:
        sightings += np.bincount(panel.on_hand.item, minlength=len(sightings))
    plans = plan_ranges(sheets, labels, collect_runs(sheets, readings.facts, labels, sightings))
    names = calendar.names if any(part.dating for part in readings.facts) else ["Whole history"]
    histories = [h for h in assemble(panel, plans, readings, names, visitors) if h.sold.any()]
    kept = {style for history in histories for style in history.styles}
    if idle := [labels.styles[j] for plan in plans for j in plan.styles if labels.styles[j] not in kept]:
        notes.append(Note("info", f"Left out, since nothing in their size range sold: {listing(idle, 3)}."))
    return tuple(_named_apart(sorted(histories, key=lambda history: -history.units_by_size.sum())))


def _named_apart(histories: list[RangeHistory]) -> Iterable[RangeHistory]:
    seen: Counter[str] = Counter()
    for history in histories:
        seen[history.name] += 1
        yield (
            history
            if seen[history.name] == 1
            else replace(history, name=f"{history.name} ({seen[history.name]})")
        )
