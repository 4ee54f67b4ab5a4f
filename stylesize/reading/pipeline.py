"""Files in, `History` out."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stylesize.history import History, RangeHistory, Reconciliation, SetAside
from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, WAREHOUSE, Inventory, StockKind
from stylesize.messages import InputError, Note, listing
from stylesize.reading.columns.products import identify
from stylesize.reading.columns.refusals import ColumnError, MissingRole
from stylesize.reading.columns.roles import Layout, guess_layouts
from stylesize.reading.columns.selection import select_sheets, with_offers
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.shoppers import release_shoppers_gender
from stylesize.reading.columns.sku_lines import StoredNames, names_by_sku
from stylesize.reading.columns.stacked_sheets import table_names
from stylesize.reading.columns.table_bounds import read_tables
from stylesize.reading.files.sources import AnySource, Sources, listed
from stylesize.reading.headers import STOCK_ROLES, UNIT_ROLES
from stylesize.reading.inventory.recognising import Recognised, kind_in_name, recognised
from stylesize.reading.inventory.stock_files import read_inventory
from stylesize.reading.inventory.store_count import store_count
from stylesize.reading.ledger.bad_rows import without_bad_rows
from stylesize.reading.ledger.count_dates import align_undated, as_moments
from stylesize.reading.ledger.labels import Labels, label_sheets
from stylesize.reading.ledger.money import read_money
from stylesize.reading.ledger.repeats import settle_repeats
from stylesize.reading.ledger.row_dates import Dating, date_sheets
from stylesize.reading.ledger.series import with_series_stacked
from stylesize.reading.ledger.skus import read_skus
from stylesize.reading.ledger.swapped_dates import with_dates_in_line
from stylesize.reading.ledger.units import Ledger, read_facts
from stylesize.reading.ledger.unlisted_stock import with_unlisted_stock
from stylesize.reading.options import ReadOptions, TablePreview
from stylesize.reading.previews import UnusedColumns, preview, unused_in
from stylesize.reading.ranges.assembly import assemble
from stylesize.reading.ranges.edits import reviewed, with_remembered_edits
from stylesize.reading.ranges.grouping import RangePlan, Runs, collect_runs, plan_ranges
from stylesize.reading.ranges.made import days_spanned
from stylesize.reading.ranges.products import read_products
from stylesize.reading.text_table import Table
from stylesize.reading.timeline.panel import Readings, SalesPanel, build_panel
from stylesize.reading.timeline.periods import days_covered, make_calendar
from stylesize.reading.timeline.traffic import read_visitors


class OpenedFiles(NamedTuple):
    """`sheets` are the history's tables, as plain rows that hold only the columns and rows in use."""

    names: tuple[str, ...]
    sheets: list[Sheet]
    stock: Recognised
    set_aside: tuple[SetAside, ...]
    unused: UnusedColumns


def read_history(
    sources: Sources,
    options: ReadOptions | None = None,
    *,
    warehouse: Sources | None = None,
    on_order: Sources | None = None,
    in_transit: Sources | None = None,
) -> History:
    """Read sales, and any stock, open-order, visitor and product tables, from paths or DataFrames.

    Each table is recognised by its name and columns. The keywords say what a table holds where those do
    not. Raises `InputError` with the place, the cause and the fix.

    >>> import pandas as pd
    >>> sales = pd.DataFrame({"week": "2026-01-05", "style": "Tee", "size": ["S", "M"], "units_sold": [2, 5]})
    >>> history = read_history(sales, warehouse=pd.DataFrame({"style": ["Tee"], "size": "M", "units": 40}))
    >>> history.ranges[0].units_by_size.tolist()
    [2, 5]
    """
    given = {WAREHOUSE: warehouse, ON_ORDER: on_order, IN_TRANSIT: in_transit}
    return read_and_list_unused(sources, options or ReadOptions(), given)[0]


def read_and_list_unused(
    sources: Sources, options: ReadOptions, stock: Mapping[StockKind, Sources | None]
) -> tuple[History, UnusedColumns]:
    """The unused columns' values are no part of the history, which is saved."""
    notes: list[Note] = []
    sources = listed(sources)
    try:
        files = open_alone(sources, options, notes)
        history = history_of(files.names, files.sheets, files.set_aside, options, notes)
    except MissingRole as refusal:
        raise with_likely_columns(refusal, sources, options) from None
    history = files.stock.added_to(reviewed(with_remembered_edits(history, options.edits)), options)
    named = read_inventory(stock, history.ranges, history.first_day, options)
    return replace(history, inventory=history.owned.updated(named)), files.unused


def with_likely_columns(
    refusal: ColumnError, sources: Iterable[AnySource], options: ReadOptions
) -> ColumnError:
    """A refusal that came after the unused columns were dropped needs another look at the files."""
    return (
        with_offers(refusal, _layouts(sources, options, [])) if isinstance(refusal, MissingRole) else refusal
    )


def open_alone(sources: Sources, options: ReadOptions, notes: list[Note]) -> OpenedFiles:
    """Files that are a whole history, and so are held to one another."""
    files = open_files(sources, options, notes)
    sheets = with_dates_in_line(files.sheets, options, notes)
    return files._replace(sheets=with_series_stacked(sheets, options, notes))


def open_files(
    sources: Sources, options: ReadOptions, notes: list[Note], earlier: History | None = None
) -> OpenedFiles:
    """Files that are added to an `earlier` history need hold no sales."""
    layouts = _layouts(sources, options, notes, earlier)
    names = tuple(dict.fromkeys(layout.table.file for layout in layouts))
    stock = recognised(layouts, options, earlier)
    if len(stock.history) < len(layouts):  # the history's tables are judged against one another alone
        products = stock.product_tables if stock.history and earlier is None else []
        layouts = _guessed([*(layout.as_written for layout in stock.history), *products], options, earlier)
    if not layouts and earlier is None:
        raise InputError(f"{listing(names)}: there are no sales here. Add a file of sales.")
    ledger = Ledger()
    sheets = without_bad_rows(select_sheets(layouts, options, notes, earlier), ledger, notes)
    return OpenedFiles(names, sheets, stock, ledger.entries(), unused_in(layouts))


def history_of(
    files: tuple[str, ...],
    sheets: list[Sheet],
    set_aside: Iterable[SetAside],
    options: ReadOptions,
    notes: list[Note],
    stored: StoredNames | None = None,
) -> History:
    """The history in these sheets, before the planner's edits and the review.

    `set_aside` are the sales that never reached them.
    """
    ledger = Ledger.starting_with(set_aside)
    sheets = identify(sheets, notes, names_by_sku(options, stored))
    datings = date_sheets([sheet for sheet in sheets if sheet.has(*UNIT_ROLES, "visitors")], options)
    readings = _readings(sheets, datings, options, ledger, notes)
    panel = build_panel(readings, options.answer("deliveries"), notes)
    count = store_count(readings, panel)
    visitors = read_visitors(sheets, datings, readings.labels, readings.calendar, panel.sold, notes)
    plans = plan_ranges(sheets, readings.labels, _runs(sheets, readings, panel))
    is_dated = any(part.dating for part in readings.facts)
    periods = readings.calendar.names if is_dated else ["Whole history"]
    # A year of rows takes a gigabyte, which the ranges are about to need.
    readings = replace(readings, facts=[])
    del datings
    ranges = _that_sold(assemble(panel, plans, readings, periods, visitors), plans, readings.labels, notes)
    products = read_products(sheets, ranges, notes)
    said = _said_once(notes, {name for sheet in sheets for name in table_names(sheet.table)})
    inventory = Inventory({ON_HAND: count} if count else {})
    return History(
        ranges, files, said, Reconciliation(ledger.in_files, 0, ledger.entries()), inventory, products
    )


def _said_once(notes: list[Note], tables: set[str]) -> tuple[Note, ...]:
    """What holds for many tables, such as a year of weekly files, is said of the first."""
    longest_first = sorted(tables, key=len, reverse=True)
    alike: dict[Note, list[str]] = defaultdict(list)
    for note in dict.fromkeys(notes):
        table = next(filter(note.text.startswith, longest_first), "")
        alike[replace(note, text=note.text.removeprefix(table))].append(table)
    return tuple(
        replace(
            rest, text=first + rest.text + (f" The same goes for {listing(others, 3)}." if others else "")
        )
        for rest, (first, *others) in alike.items()
    )


def inspect_tables(
    sources: Sources, options: ReadOptions | None = None, earlier: History | None = None
) -> tuple[TablePreview, ...]:
    """What each table holds, the roles that its columns would be read in, and a few of their values."""
    options = options or ReadOptions()
    layouts = _layouts(sources, options, [], earlier)
    stock = recognised(layouts, options, earlier)
    tables = [layout.as_written for layout in stock.history]
    alone = _guessed(tables, options, earlier) if stock.kinds else stock.history
    as_read = dict(zip(stock.history, alone, strict=True))
    return tuple(preview(as_read.get(layout, layout), stock.kind_shown(layout)) for layout in layouts)


def _layouts(
    sources: Sources, options: ReadOptions, notes: list[Note], earlier: History | None = None
) -> list[Layout]:
    tables = read_tables(listed(sources), options.answer("encoding"), notes, allow_empty=kind_in_name)
    if not tables:
        raise InputError("There are no files to read. Give at least a file of sales.")
    blank = [Layout(table, table) for table in tables if not len(table)]
    return [*_guessed([table for table in tables if len(table)], options, earlier), *blank]


def _guessed(tables: list[Table], options: ReadOptions, earlier: History | None) -> list[Layout]:
    layouts = guess_layouts(tables, options, skus=StoredNames.of(earlier).style_of if earlier else ())
    for layout in layouts:
        release_shoppers_gender(layout, earlier)
    return layouts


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
    flows = [part for part in facts if part.role in ("sold", "received")]
    counts = with_unlisted_stock(counts, flows, labels, options.answer("missing_stock"), notes)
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


def _runs(sheets: list[Sheet], readings: Readings, panel: SalesPanel) -> Runs:
    """A size is sighted with each unit sold, in each other period that a store has it, and when on hand."""
    labels = readings.labels
    item = np.concatenate([cells.item for cells in panel.batches])
    by_line = np.concatenate([cells.by_line(np.maximum(cells.figures["sold"], 1)) for cells in panel.batches])
    sightings = np.bincount(item, by_line, len(labels.item_style))
    if panel.on_hand:
        sightings += np.bincount(panel.on_hand.item, minlength=len(sightings))
    first = np.concatenate([cells.period[cells.starts] for cells in panel.batches])
    last = np.concatenate([cells.period[cells.starts + cells.length - 1] for cells in panel.batches])
    days_seen = days_spanned(
        labels.item_style[item], first, last, readings.calendar.edges, len(labels.styles)
    )
    return collect_runs(sheets, readings.facts, labels, sightings, days_seen)


def _that_sold(
    ranges: list[RangeHistory], plans: list[RangePlan], labels: Labels, notes: list[Note]
) -> tuple[RangeHistory, ...]:
    histories = [history for history in ranges if history.units_by_size.any()]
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
