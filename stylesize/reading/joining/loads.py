"""Files read on their own, or added to an earlier load."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from stylesize.history import History, SetAside
from stylesize.inventory import ON_HAND
from stylesize.messages import Note, listing
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.columns.sku_lines import StoredNames
from stylesize.reading.files.sources import AnySource
from stylesize.reading.joining.kept_rows import KeptRows, OpenedRows, require_rows_within_limit
from stylesize.reading.joining.overlap import OnOverlap, Overlap, without_overlap
from stylesize.reading.joining.range_names import moves_back, named_as_before
from stylesize.reading.joining.rebuilt_rows import goes_on_from, rebuilt_rows
from stylesize.reading.joining.respelling import spelled_as_before
from stylesize.reading.joining.stacking import MEASURES, stack
from stylesize.reading.joining.undated import beside_sales, is_snapshot, is_undated, with_dated_sales
from stylesize.reading.ledger.row_dates import Dating, date_sheets
from stylesize.reading.ledger.swapped_dates import with_dates_following
from stylesize.reading.options import ReadOptions
from stylesize.reading.pipeline import history_of, open_alone, open_files
from stylesize.reading.ranges.edits import reviewed, with_remembered_edits


@dataclass(frozen=True, eq=False)
class Load:
    """A history, the options it was read with, and its rows (None if it was saved without them).

    For files that were added, `overlap` and `notes` say how they met the earlier ones.
    """

    history: History
    options: ReadOptions
    rows: KeptRows | None
    overlap: Overlap | None = None
    notes: tuple[Note, ...] = ()


def load_alone(sources: Iterable[AnySource], options: ReadOptions) -> Load:
    """What `read_history` gives, with the rows that later files can be added to."""
    notes: list[Note] = []
    files = open_alone(sources, options, notes)
    rows = KeptRows.of(OpenedRows(files.sheets, _lasting(notes), files.set_aside))
    history = history_of(files.names, files.sheets, files.set_aside, options, notes)
    history = reviewed(with_remembered_edits(history, options.edits))
    return Load(files.stock.added_to(history, options), _remembered(options), rows)


def load_added(
    earlier: Load, sources: Sequence[AnySource], options: ReadOptions, on_overlap: OnOverlap = "fuller"
) -> Load:
    """The earlier load and these files as one history, with the earlier corrections."""
    options = replace(options, edits=earlier.options.edits)
    notes: list[Note] = []
    files, added, stock, set_aside, _ = open_files(sources, options, notes, earlier.history)
    if not added and not stock.kinds:
        open_files(sources, options, [])  # which refuses them, and says why
    files = (*(name for name in earlier.history.sources if name not in files), *files)
    if added:
        load = _joined(earlier, files, OpenedRows(added, set_aside=set_aside), options, on_overlap, notes)
    else:
        load = Load(
            replace(earlier.history, sources=files), _remembered(options), earlier.rows, notes=tuple(notes)
        )
    return replace(load, history=stock.added_to(load.history, options))


def _joined(
    earlier: Load,
    files: tuple[str, ...],
    new: OpenedRows,
    options: ReadOptions,
    on_overlap: OnOverlap,
    notes: list[Note],
) -> Load:
    both, stored, overlap, remarks = _joined_rows(earlier, new, options, on_overlap, notes)
    rows = KeptRows.of(replace(both, notes=_lasting(both.notes)), earlier.rows)
    history = history_of(files, both.sheets, both.set_aside, options, list(both.notes), stored)
    history = named_as_before(history, earlier.history, options.edits)
    history = with_remembered_edits(history, options.edits)
    if both.is_rebuilt:  # such rows lack the categories that made the ranges
        history = with_remembered_edits(history, moves_back(history, earlier.history))
    history = _with_earlier_stock(reviewed(history), earlier.history)
    return Load(history, _remembered(options), rows, overlap, remarks)


def _joined_rows(
    earlier: Load, new: OpenedRows, options: ReadOptions, on_overlap: OnOverlap, notes: list[Note]
) -> tuple[OpenedRows, StoredNames, Overlap | None, tuple[Note, ...]]:
    """Both sides as one set of rows, the names that they must keep, and how the two met."""
    kept = earlier.rows.opened() if earlier.rows else rebuilt_rows(earlier.history, new.sheets)
    before, added = with_dated_sales(kept.sheets, new.sheets, options)
    assumed: list[Note] = []
    before, added = with_dates_following(before, earlier.options, added, options, assumed)
    sides = _Sides.of(*spelled_as_before(before, added, assumed), options)
    new_sales = list(sides.new_sales.values())
    goes_on = not earlier.rows and bool(new_sales) and goes_on_from(earlier.history, new_sales)
    remarks = list(assumed) if new_sales else [*assumed, *_on_no_sales(added)]
    has_stock = any(each.has_stock for each in earlier.history.ranges)
    stacks = stack(*sides.dated(has_stock, remarks))
    stored = StoredNames.of(earlier.history, before)
    sheets, overlap = without_overlap(stacks, options, "both" if goes_on else on_overlap, stored)
    require_rows_within_limit(sum(map(len, sheets)))
    set_aside = (*kept.set_aside, *_not_yet_in(new.set_aside, kept.set_aside))
    both = OpenedRows(sheets, (*kept.notes, *notes, *assumed), set_aside, kept.is_rebuilt)
    return both, stored, None if goes_on else overlap, tuple(remarks)


def _with_earlier_stock(history: History, earlier: History) -> History:
    """The stores' count comes from the rows. The rest is carried over, as far as it still holds."""
    central = earlier.owned.without(ON_HAND)
    ends = [{(each.periods[-1], each.period_days[-1]) for each in side.ranges} for side in (earlier, history)]
    has_moved_on = history.first_day != earlier.first_day if history.first_day else ends[0] != ends[1]
    carried = central.carried_to(history.first_day) if has_moved_on else central
    return replace(history, inventory=carried.updated(history.owned))


@dataclass(frozen=True, eq=False)
class _Sides:
    earlier: list[Sheet]
    new: list[Sheet]
    earlier_sales: dict[Sheet, Dating]
    new_sales: dict[Sheet, Dating]

    @classmethod
    def of(cls, earlier: list[Sheet], new: list[Sheet], options: ReadOptions) -> "_Sides":
        sales = date_sheets([sheet for sheet in (*earlier, *new) if sheet.has("sold")], options)
        return cls(earlier, new, *({s: sales[s] for s in side if s in sales} for side in (earlier, new)))

    def dated(self, has_stock: bool, remarks: list[Note]) -> tuple[list[Sheet], list[Sheet]]:
        """Undated stock joins a stock history if there is one. Otherwise it is only the stock on hand."""

        def pinned(sheets: list[Sheet], sales: dict[Sheet, Dating]) -> list[Sheet]:
            return [
                beside_sales(sheet, sales)
                if is_undated(sheet) and (has_stock or not is_snapshot(sheet))
                else sheet
                for sheet in sheets
            ]

        earlier, new = (
            pinned(self.earlier, self.earlier_sales),
            pinned(self.new, self.new_sales or self.earlier_sales),
        )
        stale = [sheet for sheet in earlier if is_snapshot(sheet) and self._moves_on]
        if stale and not any(sheet.has("opening", "closing", "stock") for sheet in new):
            text = (
                f"The stock in {listing(sheet.table.name for sheet in stale)} had no date and is now out of "
                "date, so it is left out. Add a new count to plan with stock on hand."
            )
            remarks.append(Note("warning", text))
        return [sheet for sheet in earlier if sheet not in stale], new

    @property
    def _moves_on(self) -> bool:
        earlier, new = (
            [int(d.day.max()) for d in side.values()] for side in (self.earlier_sales, self.new_sales)
        )
        return max(new, default=0) > max(earlier)


def _on_no_sales(added: list[Sheet]) -> list[Note]:
    """Sales whose column of units was not recognised look like a product table."""
    dated = [s.table.name for s in added if s.has("date", "store") and not s.has(*MEASURES)]
    text = f"{listing(dated)} was read as a product table. If it holds sales, say which column has the units."
    return [Note("warning", text)] if dated else []


def _remembered(options: ReadOptions) -> ReadOptions:
    """That one file had day and month swapped says nothing of next week's."""
    return options.with_answer("swapped_dates", None)


def _lasting(notes: Iterable[Note]) -> tuple[Note, ...]:
    """What was assumed of a file, or left out of it, stays true. The rest need not be said every week."""
    return tuple(dict.fromkeys(note for note in notes if note.kind != "info"))


def _not_yet_in(new: tuple[SetAside, ...], earlier: tuple[SetAside, ...]) -> Iterator[SetAside]:
    """Exports that overlap have the same bad rows, be it under other row numbers."""

    def keys(rows: pd.DataFrame) -> pd.Index:
        lines = rows.drop(columns=["file", "row"], errors="ignore").astype(str).agg("\t".join, axis=1)
        return pd.MultiIndex.from_arrays([lines, lines.groupby(lines).cumcount()])

    for entry in new:
        rows = entry.rows
        if known := [each.rows for each in earlier if each.reason == entry.reason]:
            rows = rows[~keys(rows).isin(keys(pd.concat(known, ignore_index=True)))]
        if len(rows):
            yield SetAside(entry.reason, int(rows["units"].sum()), rows)
