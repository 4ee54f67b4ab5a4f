"""The style and size of a model that each row of a plan or a stock file is about."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Ints
from stylesize.inventory import SizeRange
from stylesize.messages import InputError, Note, listing
from stylesize.reading import limits
from stylesize.reading.columns.products import identify
from stylesize.reading.columns.sheets import Sheet
from stylesize.reading.headers import words
from stylesize.reading.ledger.labels import codes_in
from stylesize.reading.model_names import Places, SkuIndex, name_matcher, size_matcher, without_apostrophe
from stylesize.reading.options import MergeSizes, SizeEdit
from stylesize.reading.text_table import Column, Table, counted
from stylesize.reading.values.embedded_sizes import ends_with_size

_ORDER_SHEETS = ("order lines", "purchase order")
_EVIDENCE = (
    *("sold lately", "on hand", "on order", "in transit", "weeks of cover", "cover after", "last sale"),
    *("forecast", "first shipment", "holdback", "from on hand", "to on hand"),
)


class CellFinder:
    """Finds rows among these ranges: by SKU where it is known, and otherwise by name."""

    def __init__(self, ranges: Sequence[SizeRange], edits: Sequence[SizeEdit] = ()) -> None:
        """A size that the planner's `edits` merged into another is still found by its own label."""
        self.ranges, self.skus = ranges, SkuIndex(ranges)
        self._merges = [edit for edit in edits if isinstance(edit, MergeSizes)]
        self.styles = [style for each in ranges for style in each.styles]
        self.sizes = {size for each in ranges for size in each.sizes}
        self._match_style = name_matcher(list(dict.fromkeys(self.styles)))

    def identified(self, sheet: Sheet, notes: list[Note]) -> Sheet:
        """A file in the model's own names or SKUs is taken as written, and with SKUs needs no size column.

        A raw export is named as its history was.
        """
        skus = self.skus
        if skus and not sheet.has("size", "variant"):
            sheet = skus.keyed(sheet)
            by_sku = skus.places(sheet)
            has_sized_names = any(ends_with_size(sheet.columns[r]) for r in ("sku", "style") if sheet.has(r))
            if sheet.has("sku") and (
                by_sku.known.any() or not (has_sized_names or (by_sku.style >= 0).any())
            ):
                return sheet
        return self._with_styles_of_codes(self._named(sheet, notes))

    def _with_styles_of_codes(self, sheet: Sheet) -> Sheet:
        """A code for all sizes of a style says which style it is, whatever the title."""
        places = self.skus.places(sheet)
        if not ((places.style >= 0) & ~places.known).any():
            return sheet
        style = sheet.columns["style"].combined(
            sheet.columns["sku"], lambda name, code: self.skus.style_of(code) or name
        )
        return sheet.having(style=style)

    def _named(self, sheet: Sheet, notes: list[Note]) -> Sheet:
        match = self._match_style
        is_named = sheet.has("style") and sheet.has("size")
        if is_named and all(match(name) >= 0 for name in sheet.columns["style"].values):
            return sheet
        for role in ("colour", "gender"):
            if sheet.has("style") and sheet.has(role):
                sheet = _qualified(sheet, role, match)
        found = identify([sheet], notes)[0]
        return _qualified(found, "colour", match) if found.has("colour") else found

    def places(self, sheet: Sheet, *, must_agree: bool = False) -> Places:
        """In a typed plan, a row's SKU `must_agree` with its style and size."""
        by_sku = self.skus.places(sheet)
        if not sheet.has("size"):
            return by_sku
        by_name = self._by_name(sheet, by_sku.known)
        if must_agree and by_sku.known.any():
            differs = by_sku.known & by_name.known & (np.array(by_sku) != np.array(by_name)).any(axis=0)
            problem = "is the SKU of another style or size than this row names. Correct it, or empty the cell"
            sheet.table.refuse(sheet.columns["sku"], differs, problem)
        return Places(*np.where(by_sku.known, by_sku, by_name))

    def names_of(self, places: Places) -> pd.DataFrame:
        """The `style` and `size` of each row. Those of an unknown row mean nothing."""
        columns = {}
        for label, by_range in (
            ("style", [each.styles for each in self.ranges]),
            ("size", [each.sizes for each in self.ranges]),
        ):
            starts = np.cumsum([0, *map(len, by_range)])
            codes = np.where(places.known, starts[places.range] + getattr(places, label), 0)
            columns[label] = pd.array([name for names in by_range for name in names], "str").take(codes)
        return pd.DataFrame(columns)

    def refuse_unknown(self, sheet: Sheet, places: Places, bad: Bools) -> None:
        if not sheet.has("size"):
            problem = "is not a SKU of the model. Check that this is the right file"
            sheet.table.refuse(sheet.columns["sku"], ~places.known, problem)
        problem = f"is not a style of the model. Use one of {listing(self.styles)}"
        sheet.table.refuse(sheet.columns["style"], places.range < 0, problem)
        if bad.any():
            size_range = self.ranges[places.range[bad.argmax()]]
            problem = f"is not a size of '{size_range.name}'. Use one of {listing(size_range.sizes, 30)}"
            sheet.table.refuse(sheet.columns["size"], bad, problem)

    def _by_name(self, sheet: Sheet, settled: Bools) -> Places:
        """A `settled` row has a SKU, which tells apart styles of one name."""
        owner, style, size = np.full((3, len(sheet)), -1)
        labels, match = sheet.columns["size"], self._match_style
        limits.require_within(len(labels.texts), limits.MAX_SIZES, "different sizes", sheet.table.name)
        named = np.full(len(sheet), -1)
        if sheet.has("category"):
            names = [each.name for each in self.ranges]
            named = codes_in(sheet.columns["category"].mapped(without_apostrophe), names)
        found = sheet.columns["style"].each(match, int)
        is_shared = np.r_[list(Counter(self.styles).values()), 0][found] > 1
        for number, each in enumerate(self.ranges):
            code = {match("'" + name): at for at, name in enumerate(each.styles)}
            own = pd.Series(found).map(code).fillna(-1).to_numpy(int)
            is_meant = ~is_shared | (named < 0) | (named == number)
            fits = np.where((own >= 0) & is_meant, self._size_codes(labels, each), -1)
            problem = "is in two size ranges in this size. Add a column 'range' that says which"
            sheet.table.refuse(sheet.columns["style"], (fits >= 0) & (size >= 0) & ~settled, problem)
            rows = ((fits >= 0) | ((own >= 0) & (owner < 0))) & ~(settled & is_shared)
            owner[rows], style[rows], size[rows] = number, own[rows], fits[rows]
        return Places(owner, style, size)

    def _size_codes(self, labels: Column, size_range: SizeRange) -> Ints:
        merged = {
            size: edit.into
            for edit in self._merges
            for size in edit.sizes
            if edit.range == size_range.name and size not in size_range.sizes
        }
        labels = labels.mapped(lambda label: merged.get(label, label))
        return labels.each(size_matcher(size_range.sizes, labels.values), int)


def unknown_reason(sheet: Sheet) -> str:
    return f"of {'styles or sizes' if sheet.has('size') else 'SKUs'} that are not in the model"


def unknown_note(sheet: Sheet, unknown: Bools, units: Ints) -> Note:
    row, columns = unknown.argmax(), sheet.columns
    example = (
        f"'{columns['style'][row]}' in size '{columns['size'][row]}'"
        if sheet.has("size")
        else f"'{columns['sku'][row]}'"
    )
    return Note(
        "warning",
        f"{sheet.table.name}: {counted(units[unknown].sum(), 'unit')} {unknown_reason(sheet)} were left out "
        f"({counted(unknown.sum(), 'line')}), starting with row {sheet.table.rows[row]}, {example}.",
    )


def wrong_file(table: Table, wanted: str) -> InputError:
    found = listing((header[:40] for header in table.headers), 12)
    return InputError(f"{table.name}: its columns are {found}. Give a table with the columns {wanted}.")


def is_our_export(table: Table) -> bool:
    """An order, shipments or transfers, whose `units` stand beside other counts as evidence."""
    headers = set(map(words, table.headers))
    return "units" in headers and bool(headers & {"line cost", "why", "sold lately"})


def order_sheets(tables: Sequence[Table]) -> list[Table]:
    """Our workbooks say the same units on several sheets."""
    return [table for table in tables if words(table.sheet) in _ORDER_SHEETS] or list(tables)


def without_evidence(table: Table, sizes: Collection[str]) -> Table:
    """Also takes the guarding apostrophe off a grid's sizes."""
    is_ours = is_our_export(table)
    columns = (
        replace(c, header=c.header[1:]) if c.header[1:] in sizes and c.header[0] == "'" else c
        for c in table.columns
        if not (is_ours and words(c.header) in _EVIDENCE)
    )
    return replace(table, columns=tuple(columns))


def _qualified(sheet: Sheet, role: str, match: Callable[[str], int]) -> Sheet:
    def name(style: str, value: str) -> str:
        return f"{style} / {value}" if match(style) < 0 <= match(f"{style} / {value}") else style

    return sheet.having(style=sheet.columns["style"].combined(sheet.columns[role], name))
