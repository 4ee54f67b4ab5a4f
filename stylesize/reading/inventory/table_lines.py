"""One table of stock or orders as lines in the model's names, each with the units that were written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stylesize.arrays import Ints
from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, TITLES, StockKind, store_names
from stylesize.messages import InputError, Note, listing
from stylesize.reading import limits
from stylesize.reading.cells import CellFinder, unknown_note, unknown_reason
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.refusals import ColumnError
from stylesize.reading.columns.sheets import Sheet, to_sheets
from stylesize.reading.headers import ACROSS_ROLES, UNIT_ROLES, words
from stylesize.reading.inventory.line_states import as_iso, due_dates, order_numbers, reasons_of
from stylesize.reading.inventory.units_column import UnitsColumn, is_grid, senses_of, units_column
from stylesize.reading.ledger.count_dates import timing_beside_sales
from stylesize.reading.ledger.units import NOT_CARRIED
from stylesize.reading.model_names import name_matcher, without_apostrophe
from stylesize.reading.options import ReadOptions
from stylesize.reading.text_table import Column, counted
from stylesize.reading.values.numbers import NumberReader

_DESTINATION = r"(to|destination|dest|receiving|ship to|deliver to)( (store|shop|location|site|branch))?"
_BIN = r"\b(bin|lot|batch|shelf|rack|aisle|pallet|storage|sloc|lgort|serial|carton|box)\b"
_GRID_MEASURES = ("closing", "stock", "quantity", "opening", "received")
SUMMARY = "in a summary of other lines"


@dataclass(frozen=True, eq=False)
class TableLines:
    """`lines` has the `sheet`'s rows: the labels of a `Stock`, order, bin, row and units.

    `taken_off` has the units by row that other columns say do not count, by reason.
    """

    sheet: Sheet
    lines: pd.DataFrame
    taken_off: tuple[tuple[str, Ints], ...] = ()

    @property
    def name(self) -> str:
        return self.sheet.table.name


@dataclass(frozen=True, eq=False)
class StockTable:
    """A table whose units were found. A grid has no one column of `units`."""

    layout: Layout
    kind: StockKind
    units: UnitsColumn | None

    @classmethod
    def found_in(cls, layout: Layout, kind: StockKind, stores: Sequence[str] = ()) -> "StockTable | None":
        """None if it holds no units of this kind."""
        if not layout.has("style", "sku"):
            return None
        if is_grid(layout, stores):
            return cls(layout, kind, None)
        units = units_column(layout, kind)
        return cls(layout, kind, units) if units else None

    def lines(
        self,
        cells: CellFinder,
        first_day: str | None,
        options: ReadOptions,
        notes: list[Note],
        *,
        is_summary: bool,
    ) -> TableLines:
        table, stores = self.layout.table, store_names(cells.ranges)
        layout = replace(self.layout, names={*cells.styles, *cells.sizes, *stores}, roles=self.roles)
        sheet = self._sheet(layout, options, notes)
        written = np.searchsorted(table.rows, sheet.table.rows)  # a grid has several lines to a row

        def texts(column: Column | None) -> pd.Series | str:
            return "" if column is None else _texts(column.take(written))

        units, taken_off = self._numbers(sheet, written, options, notes)
        lines = pd.DataFrame(
            {"units": units, "row": sheet.table.rows, "location": self._locations(sheet, stores)}
        )
        lines = lines.assign(style="", size="", due="", order="", bin="", reason=SUMMARY)
        if is_summary:
            return TableLines(sheet, lines)
        lines["reason"] = texts(reasons_of(layout, self.kind, set(senses_of(self.layout))))
        if self.kind in (ON_ORDER, IN_TRANSIT):
            lines["due"] = texts(due_dates(table, first_day, options, notes))
            if layout.has("dates_across"):
                lines["due"] = _texts(as_iso(sheet.columns["date"], sheet.table, [], options))
            lines["order"] = texts(order_numbers(table))
        else:
            lines["bin"] = texts(next((c for c in table.columns if re.search(_BIN, words(c.header))), None))
        self._require_locations(sheet, units)
        return TableLines(sheet, _with_cells(lines, sheet, cells, notes), taken_off)

    @property
    def roles(self) -> dict[str, str]:
        """The chosen column is the only one that counts. Statuses and due dates are read on their own."""
        layout, idle = self.layout, ["status", "committed"]
        if self.units:
            idle += [*UNIT_ROLES, *ACROSS_ROLES]
        if self.kind in (ON_ORDER, IN_TRANSIT):
            idle += ["month", "year"]
        roles = {header: "unused" if role in idle else role for header, role in layout.roles.items()}
        destination = next((h for h in layout.table.headers if re.fullmatch(_DESTINATION, words(h))), None)
        if self.kind == IN_TRANSIT and destination:
            roles = {h: "unused" if role == "store" else role for h, role in roles.items()}
            roles[destination] = "store"
        if self.units:
            roles[self.units.column.header] = "quantity"
        return roles

    def _sheet(self, layout: Layout, options: ReadOptions, notes: list[Note]) -> Sheet:
        """With the units under 'quantity'."""
        guessed = [
            header for header in layout.by_content if layout.roles[header] == self.layout.roles[header]
        ]
        rivals = {header: role for header, role in layout.passed_over.items() if role not in UNIT_ROLES}
        layout = replace(layout, counts=None, by_content=guessed, passed_over=rivals)
        sheets = to_sheets(layout, options, notes)
        for role in _GRID_MEASURES:
            for sheet in (sheet for sheet in sheets if sheet.has(role)):
                if role == "opening" and any(other.has("sold") for other in sheets):
                    raise InputError(
                        f"{sheet.table.name} has opening stock and sales, in columns or rows of their own. "
                        "Load it with the history, or give the closing stock."
                    )
                return sheet.without(*UNIT_ROLES).having(quantity=sheet.columns[role])
        raise InputError(
            f"{layout.table.name} holds sales, and no {TITLES[self.kind].lower()}. Give that file."
        )

    def _numbers(
        self, sheet: Sheet, written: Ints, options: ReadOptions, notes: list[Note]
    ) -> tuple[Ints, tuple[tuple[str, Ints], ...]]:
        column, name = sheet.columns["quantity"], sheet.table.name
        values = sheet.numbers.units(column)
        if (blank := np.isnan(values) & ~column.matches(NOT_CARRIED)).any():
            place = sheet.table.place(column, blank.argmax())
            text = f"{counted(blank.sum(), 'cell')} with no number read as no stock. The first is {place}."
            notes.append(Note("warning", text))
        units = np.nan_to_num(values).astype(np.int64)
        if self.units is None:
            return units, ()

        def beside(other: Column) -> Ints:
            own = other.take(written)
            reader = NumberReader(sheet.table, (column, own), sheet.decimal_mark)
            return np.maximum(np.nan_to_num(reader.units(own)), 0).astype(np.int64)

        chosen = self._net_of_sales(sheet, written, options, notes)
        if chosen.passed_over:
            others = listing(other.header for other in chosen.passed_over)
            text = f"{name}: the units were read from '{column.header}', and not from {others}."
            notes.append(Note("assumption", text))
        for receipts in chosen.added:
            units += beside(receipts)
        return units, tuple((reason, beside(other)) for reason, other in chosen.taken_off)

    def _net_of_sales(
        self, sheet: Sheet, written: Ints, options: ReadOptions, notes: list[Note]
    ) -> UnitsColumn:
        """Plain 'stock' beside dated sales may have been counted before them."""
        chosen = self.units
        assert chosen is not None
        sales = self.layout.columns("sold")
        if (
            chosen.sense != "stock"
            or not sales
            or not sheet.has("date")
            or len(sheet.columns["date"].texts) < 2
        ):
            return chosen
        history = sheet.without("quantity").having(
            stock=sheet.columns["quantity"], sold=sales[0].take(written)
        )
        if not (
            history.has("style") and history.has("size")
        ):  # each SKU is then a style of its own, which serves as well
            items = sheet.columns.get("sku") or sheet.columns["style"]
            history = history.having(style=items, size=Column.constant("size", "M", len(sheet)))
        if timing_beside_sales(history, options, notes) == "closing":
            return chosen
        return replace(
            chosen, taken_off=(*chosen.taken_off, ("sold since the count", sales[0])), passed_over=()
        )

    def _locations(self, sheet: Sheet, stores: Sequence[str]) -> pd.Series | str:
        """In the model's spelling. A sheet that is named after a store is that store's."""
        match = name_matcher(stores)
        if not sheet.has("store"):
            named = match(sheet.table.sheet)
            return stores[named] if named >= 0 else ""
        column = sheet.columns["store"].mapped(without_apostrophe)
        limits.require_within(len(column.texts), limits.MAX_STORES, "different stores", sheet.table.name)
        return _texts(column.mapped(lambda name: stores[at] if (at := match(name)) >= 0 else name))

    def _require_locations(self, sheet: Sheet, units: Ints) -> None:
        if self.kind in (ON_HAND, IN_TRANSIT) and sheet.has("store") and sheet.columns["store"].filled.any():
            store = sheet.columns["store"]
            sheet.table.refuse(store, ~store.filled & (units > 0), "names no store. Fill it in")


def roles_as_stock(layout: Layout, kind: StockKind) -> dict[str, str]:
    """For a preview. With two columns that may be the units, neither is shown as such."""
    try:
        table = StockTable.found_in(layout, kind)
    except ColumnError:
        table = None
    if table is None:
        return {header: "unused" if role in UNIT_ROLES else role for header, role in layout.roles.items()}
    taken_off = table.units.taken_off if table.units else ()
    shown = {"reserved": "committed", "received already": "received", "sold since the count": "sold"}
    statuses = {header: role for header, role in layout.roles.items() if role == "status"}
    return table.roles | statuses | {c.header: shown[reason] for reason, c in taken_off if reason in shown}


def _with_cells(lines: pd.DataFrame, sheet: Sheet, cells: CellFinder, notes: list[Note]) -> pd.DataFrame:
    """A row that the model lacks keeps the name that it was written with."""
    sheet = cells.identified(sheet, notes)
    places, units = cells.places(sheet), lines["units"].to_numpy()
    if not places.known.any() and (units > 0).any():
        cells.refuse_unknown(sheet, places, units > 0)
    unknown = ~places.known & (units > 0) & (lines["reason"] == "").to_numpy()
    if unknown.any():
        notes.append(unknown_note(sheet, unknown, units))
    names, has_sizes = cells.names_of(places), sheet.has("size")
    return lines.assign(
        style=names["style"].where(places.known, _texts(sheet.columns["style" if has_sizes else "sku"])),
        size=names["size"].where(places.known, _texts(sheet.columns["size"]) if has_sizes else ""),
        reason=lines["reason"].mask(unknown, unknown_reason(sheet)),
    )


def _texts(column: Column) -> pd.Series:
    return column.texts_at(slice(None)).to_pandas().astype("str")
