"""From a table with roles to plain rows: one column for each role, and wide made long."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from stylesize.messages import Note, listing
from stylesize.reading import limits
from stylesize.reading.columns.clutter import KEY_ROLES, tidied
from stylesize.reading.columns.contents import could_count_units, is_number, is_row_numbers, rough_number
from stylesize.reading.columns.layout import Layout, measure_named, split_header
from stylesize.reading.columns.orders import order_column, outcomes, with_order_fields
from stylesize.reading.columns.refusals import ColumnError
from stylesize.reading.columns.repaired import rows_left_out, source_column
from stylesize.reading.distinct import Distinct, grouped
from stylesize.reading.headers import (
    ACROSS_ROLES,
    MONEY_ROLES,
    ROLES,
    SHARED_ROLES,
    STOCK_ROLES,
    UNIT_ROLES,
    role_named_in,
    words,
)
from stylesize.reading.options import ReadOptions
from stylesize.reading.questions import Question, RepairableError, RepairHint
from stylesize.reading.repairs import KeepRows, LeaveOutRows
from stylesize.reading.text_table import Column, Table, any_of, counted, distinct_rows, stacked
from stylesize.reading.values.named_dates import date_in
from stylesize.reading.values.numbers import NumberReader

_WORTH_TELLING = ("store", "date", "style", "size", "sold", "stock", "opening", "closing", "price")
_AXES = {"sizes_across": "size", "stores_across": "store", "dates_across": "date"}


@dataclass(frozen=True, eq=False)
class Sheet:
    """Long rows with one column per role. `table` only says where each row came from.

    `status` is empty for a sale, or the reason why the row is none. `copied_row` (in a report) and
    `copied_line` (in an order) hold the number of an earlier row that this one repeats in every column.
    """

    table: Table
    columns: dict[str, Column]
    decimal_mark: str | None = None
    left_out: "Sheet | None" = (
        None  # the rows that the planner's repairs took out, until they are accounted for
    )

    def __len__(self) -> int:
        return len(self.table)

    def has(self, *roles: str) -> bool:
        return any(role in self.columns for role in roles)

    def having(self, **columns: Column) -> "Sheet":
        return replace(self, columns={**self.columns, **columns})

    def without(self, *roles: str) -> "Sheet":
        return replace(self, columns={role: c for role, c in self.columns.items() if role not in roles})

    def take(self, rows: np.ndarray) -> "Sheet":
        columns = {role: column.take(rows) for role, column in self.columns.items()}
        return replace(self, table=self.table.take(rows), columns=columns)

    @property
    def numbers(self) -> NumberReader:
        kin = (
            c for role, c in self.columns.items() if role in (*UNIT_ROLES, *MONEY_ROLES, "visitors", "size")
        )
        return NumberReader(self.table, tuple(kin), self.decimal_mark)


def to_sheets(layout: Layout, options: ReadOptions, notes: list[Note]) -> list[Sheet]:
    """One sheet, or one for each thing that a wide table counts."""
    _require_clear_roles(layout)
    _require_few_names(layout)
    notes += _guess_notes(layout)
    layout = tidied(with_order_fields(layout, notes), notes)
    singles = {layout.roles[c.header]: c for c in layout.columns(*set(ROLES) - set(SHARED_ROLES))}
    singles |= _sellable_stock(layout, notes) | _copies(layout)
    if layout.has("status"):
        singles["status"] = outcomes(layout, notes)
    singles |= _unwanted_rows(layout, notes)
    sheet = Sheet(replace(layout.table, columns=()), singles, options.answer("decimal_mark"))
    sheets = _melted(sheet, layout) if layout.has(*ACROSS_ROLES) else [sheet]
    sheets = [part for sheet in sheets for part in _by_measure(sheet)]
    return [_without_unwanted(_with_names(sheet, layout, options)) for sheet in sheets]


def _unwanted_rows(layout: Layout, notes: list[Note]) -> dict[str, Column]:
    """Marked, and taken out last, so that a label above them still reaches the rows below."""
    unwanted, name = np.zeros(len(layout.table), bool), layout.table.name
    for repair in layout.repairs:
        if isinstance(repair, KeepRows | LeaveOutRows) and (
            column := source_column(layout.table, repair.column)
        ):
            rows = rows_left_out(column, repair)
            unwanted |= rows
            values = listing(text[:40] for text in column.take(rows).texts[:100].to_pylist())
            text = (
                f"{counted(rows.sum(), 'row')} with {values} under '{column.header}' left out, as you chose."
            )
            notes += [Note("assumption", f"{name}: {text}")] if rows.any() else []
    if unwanted.any() and unwanted.all():
        hint = RepairHint("leave_out", name)
        raise RepairableError(f"{name}: your choice of rows leaves none. Remove that repair.", hint)
    return {"unwanted": Column.coded("", unwanted.astype(np.int32), ["", "yes"])} if unwanted.any() else {}


def _without_unwanted(sheet: Sheet) -> Sheet:
    if not sheet.has("unwanted"):
        return sheet
    unwanted, sheet = sheet.columns["unwanted"].filled, sheet.without("unwanted")
    return replace(sheet.take(~unwanted), left_out=sheet.take(unwanted))


def _require_clear_roles(layout: Layout) -> None:
    name = layout.table.name
    if layout.axis_is_open:
        headers = listing(column.header for column in layout.columns(*ACROSS_ROLES))
        raise Question("across", f"{name}: the columns {headers} may be stores or weeks. Which are they?")
    if len(set(layout.roles.values()) & set(ACROSS_ROLES)) > 1:
        raise ColumnError(f"{name}: the columns run across more than one of sizes, stores and dates.")
    for role in sorted(set(layout.roles.values()) - set(SHARED_ROLES)):
        first, *others = layout.columns(role)
        twins = [c for c in layout.unknown() if c.header.startswith(f"{first.header} (again")]
        others += [
            c for c in twins if any(a != b for a, b in first.pairs(c)) and first.header not in layout.chosen
        ]
        if others:
            headers = listing(column.header for column in (first, *others))
            raise ColumnError(f"{name}: the columns {headers} each hold '{ROLES[role]}', and only one can.")


def _require_few_names(layout: Layout) -> None:
    """Before any work is done on each name. Names that end with a size are several to a style."""
    most = {
        "store": limits.MAX_STORES,
        "size": limits.MAX_SIZES,
        "style": limits.MAX_STYLES,
        "sku": limits.MAX_SKUS,
    }
    for column in layout.columns(*most):
        role, count = layout.roles[column.header], len(column.texts) - (not column.filled.all())
        if role != "style" or count > 5 * most[role]:
            place = f"{layout.table.name}, column '{column.header}'"
            fix = f"Check that this column holds the {role}, or split the export by category"
            limits.require_within(count, most[role], f"different {role}s", place, fix)


def _guess_notes(layout: Layout) -> list[Note]:
    name = layout.table.name
    texts = [
        f"{name}: column '{header}' was read as '{ROLES[layout.roles[header]]}', going by its values."
        for header in layout.by_content
    ]
    texts += [*_choices_made(layout), *(f"{name}: {remark}" for remark in layout.remarks)]
    for role, axis in _AXES.items():
        if columns := layout.columns(role):
            texts.append(f"{name}: the columns {listing(c.header for c in columns)} were read as {axis}s.")
            if left := could_count_units(layout):
                texts.append(f"{name}: the numbers under {listing(c.header for c in left)} were not read.")
    known = [Note("info", f"{name} was recognised as {layout.export.name}.")] if layout.export else []
    return known + [Note("assumption", text) for text in texts]


def _choices_made(layout: Layout) -> Iterator[str]:
    """Where another column could have played a role, and would have given another history."""
    for role in _WORTH_TELLING:
        for taken in layout.columns(role):
            rivals = [c for c in layout.table.columns if layout.passed_over.get(c.header) == role]
            if others := [rival.header for rival in rivals if _would_differ(taken, rival, role)]:
                yield (
                    f"{layout.table.name}: column '{taken.header}' was read as '{ROLES[role]}', "
                    f"rather than {listing(others)}."
                )


def _would_differ(taken: Column, rival: Column, role: str) -> bool:
    if role in ("store", "style"):  # a code and a name for the same things
        return not len(taken.texts) == len(rival.texts) == len(distinct_rows(taken, rival))
    return any(a != b for a, b in taken.take(slice(5000)).pairs(rival.take(slice(5000))))


def _sellable_stock(layout: Layout, notes: list[Note]) -> dict[str, Column]:
    """Stock on hand less the units that are promised or held back, unless it is net of them already."""
    held_back = layout.columns("committed")
    roles = ("stock", "closing", *(["quantity"] if layout.counts in ("stock", "closing") else []))
    stock = next(iter(layout.columns(*roles)), None)
    if (
        not held_back
        or stock is None
        or re.search("available|free|sellable|unrestricted", words(stock.header))
    ):
        return {}
    text = f"the units under {listing(c.header for c in held_back)} were taken off '{stock.header}'."
    notes.append(Note("assumption", f"{layout.table.name}: {text}"))
    numbers = NumberReader(layout.table, (stock, *held_back), None)
    gross = numbers.units(stock)
    net = gross - sum(np.nan_to_num(numbers.units(column)) for column in held_back)
    values = Distinct.of(np.nan_to_num(net).astype(np.int64))
    written = Column.coded("", values.index, [str(value) for value in values.keys])
    return {
        layout.roles[stock.header]: stock.combined(written, lambda old, new: new if is_number(old) else old)
    }


def _copies(layout: Layout) -> dict[str, Column]:
    """Rows of sales that repeat another in every column, where the table has no reason to.

    Two like lines of a till are two sales. But a report has one row for each item, and an order one line.
    """
    if layout.measures != {"sold"} or layout.one_per_row or not len(layout.table):
        return {}
    order = order_column(layout)
    keys = grouped(*(column.codes for column in (*layout.columns(*KEY_ROLES), *filter(None, [order]))))
    if len(keys) == len(layout.table):
        return {}
    first = keys.first()[keys.index]
    again = np.flatnonzero(first != np.arange(len(first)))
    columns = [c for c in layout.table.columns if c.header in layout.roles or not is_row_numbers(c)]
    is_copy = ~any_of((c.codes_at(again) != c.codes_at(first[again]) for c in columns), len(again))
    units = [
        c.take(again[is_copy]).each(rough_number, float)
        for c in layout.columns("sold", "quantity", *ACROSS_ROLES)
    ]
    is_report = is_copy.all() and any((values > 1).any() for values in units)
    if not (is_report or (order and is_copy.any())):
        return {}
    codes = np.zeros(len(first), np.int32)
    codes[again[is_copy]] = 1 + np.arange(is_copy.sum())
    numbers = ["", *map(str, layout.table.rows[first[again[is_copy]]].tolist())]
    return {"copied_line" if order else "copied_row": Column.coded("", codes, numbers)}


def _melted(sheet: Sheet, layout: Layout) -> list[Sheet]:
    across = layout.columns(*ACROSS_ROLES)
    axis = _AXES[layout.roles[across[0].header]]
    sheets = []
    for measure in dict.fromkeys(split_header(column.header).measure for column in across):
        columns = [column for column in across if split_header(column.header).measure == measure]
        cells = stacked(ROLES[measure].split(" (")[0], columns)
        kept = np.flatnonzero(cells.filled)
        which, rows = np.divmod(kept, len(sheet))
        origin = Column.coded("", which, [column.header for column in columns])
        labels = Column.coded(axis, which, [split_header(column.header).label for column in columns])
        long = {measure: replace(cells.take(kept), origin=origin), axis: replace(labels, origin=origin)}
        sheets.append(sheet.take(rows).having(**long))
    return sheets


def _by_measure(sheet: Sheet) -> list[Sheet]:
    if not (sheet.has("measure") and sheet.has("quantity")):
        return [sheet]
    measures = sheet.columns["measure"].mapped(measure_named)
    parts = {role: sheet.take(measures.codes == code) for code, role in enumerate(measures.values) if role}
    return [_renamed(part, "quantity", role).without("measure") for role, part in parts.items()]


def _renamed(sheet: Sheet, old: str, new: str) -> Sheet:
    return sheet.without(old).having(**{new: sheet.columns[old]}) if sheet.has(old) else sheet


def _with_names(sheet: Sheet, layout: Layout, options: ReadOptions) -> Sheet:
    """Add what only the title, the sheet's name or the file's name says."""
    table = sheet.table
    sheet = _renamed(sheet, "quantity", layout.counts or "quantity")
    if layout.named_for in ("opening", "closing") and not sheet.has("opening", "closing"):
        sheet = _renamed(sheet, "stock", layout.named_for)
    if not sheet.has("date") and sheet.has(*UNIT_ROLES):
        names = (table.sheet, table.file, table.title if sheet.has(*STOCK_ROLES) else "")
        if date := next(filter(None, (date_in(name, of_sales=sheet.has("sold")) for name in names)), None):
            sheet = sheet.having(named_date=Column.constant("date in the name", date, len(sheet)))
    if not sheet.has("store") and options.answer("repeats") == "stores":
        sheet = sheet.having(store=Column.constant("store in the name", _store_in_name(table), len(sheet)))
    return sheet


def _store_in_name(table: Table) -> str:
    """'Soho' from the sheet 'Soho', or from 'Sheet1' of sales_Soho.xlsx."""
    is_unnamed = re.fullmatch(r"|(Sheet|Tabelle|Feuil|Hoja|Foglio|Planilha) ?1|Data|Export", table.sheet)
    names = ([] if is_unnamed else [table.sheet]) + [PurePath(table.file).name.split(".")[0]]
    bare = (" ".join(part for part in re.split("[ _]+", name) if not role_named_in(part)) for name in names)
    return next(filter(None, bare), table.name)
