"""Price lists, by style or by SKU."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylesize.history import RangeHistory
from stylesize.messages import Note, listing
from stylesize.model import Market
from stylesize.reading.cells import wrong_file
from stylesize.reading.columns.layout import Layout
from stylesize.reading.columns.roles import guess_layouts
from stylesize.reading.columns.sheets import Sheet, to_sheets
from stylesize.reading.columns.table_bounds import read_tables
from stylesize.reading.files.sources import AnySource
from stylesize.reading.headers import MONEY_ROLES
from stylesize.reading.ledger.currency import settle_currency
from stylesize.reading.model_names import SkuIndex, name_matcher
from stylesize.reading.options import ReadOptions
from stylesize.reading.questions import Question
from stylesize.reading.text_table import Column, counted
from stylesize.reading.values.list_amounts import list_reader
from stylesize.reading.values.numbers import NumberReader

_ROLES = {"price": ("full_price", "price", "amount"), "cost": ("unit_cost", "cost")}


@dataclass(frozen=True)
class Prices:
    """By style, for the cells that are filled."""

    price: dict[str, float]
    cost: dict[str, float]
    notes: tuple[Note, ...] = ()


def read_prices(
    source: AnySource,
    *,
    options: ReadOptions | None = None,
    styles: Sequence[str] = (),
    markets: Sequence[Market | RangeHistory] = (),
) -> Prices:
    """Read a `style,price,cost` table, or one by the SKUs of `markets`.

    Names are matched to `styles`, and to the markets' styles, where they can be.
    """
    options, skus, notes = options or ReadOptions(), SkuIndex(markets), list[Note]()
    layouts = guess_layouts(
        read_tables([source], options.answer("encoding"), notes), options, skus=skus.codes
    )
    keys = ("style", "sku") if skus else ("style",)
    lists = [o for o in layouts if o.has(*keys) and o.has(*_ROLES["price"], *_ROLES["cost"])]
    if not lists:
        raise wrong_file(layouts[0].table, f"{' or '.join(keys)}, price and cost")
    for other in (layout for layout in layouts if layout is not lists[0]):
        notes.append(Note("warning", f"{other.table.name} was not used: only {lists[0].table.name} is read."))
    styles = list(dict.fromkeys([*styles, *(style for market in markets for style in market.styles)]))
    sheet, match = to_sheets(lists[0], options, notes)[0], name_matcher(styles)
    if sheet.has("style"):
        sheet = sheet.having(
            style=sheet.columns["style"].mapped(lambda name: styles[at] if (at := match(name)) >= 0 else name)
        )
    sheet = _with_styles_of_skus(sheet, skus, set(styles), notes) if skus else sheet.without("sku")
    if markets and (unknown := sorted(set(sheet.columns["style"].values) - {"", *styles})):
        notes.append(Note("warning", f"{sheet.table.name}: the model has no style {listing(unknown)}."))
    roles = {what: role for what, known in _ROLES.items() if (role := next(filter(sheet.has, known), None))}
    columns = {what: sheet.columns[role] for what, role in roles.items()}
    notes += _on_unread(lists[0], columns)
    notes += _on_currency(sheet, list(roles.values()), markets[0].currency if markets else None)
    numbers = _number_reader(sheet, columns, notes)
    amounts = {what: _by_style(sheet, what, column, numbers, notes) for what, column in columns.items()}
    return Prices(amounts.get("price", {}), amounts.get("cost", {}), tuple(notes))


def _number_reader(sheet: Sheet, columns: dict[str, Column], notes: list[Note]) -> NumberReader:
    """The table's other numbers show its decimal mark, or else the prices and costs must."""
    try:
        for column in columns.values():
            sheet.numbers.amounts(column)
    except Question:
        return list_reader(sheet.table, columns, None, notes)
    return sheet.numbers


def _on_unread(layout: Layout, read: dict[str, Column]) -> list[Note]:
    """Columns that may have been meant as the price or the cost."""
    headers = {column.header for column in read.values()}
    candidates = (*layout.columns(*MONEY_ROLES), *layout.unknown())
    unread = [c.header for c in candidates if c.header not in headers and c.matches(r"\d").any()]
    if not unread:
        return []
    taken = " and ".join(f"the {what} from '{column.header}'" for what, column in read.items())
    text = (
        f"{layout.table.name}: the column {listing(unread)} is not read, only {taken}. "
        "To use it, head it 'price' or 'cost'."
    )
    return [Note("warning", text)]


def _on_currency(sheet: Sheet, roles: list[str], own: str | None) -> list[Note]:
    amounts = sheet.without(*(role for role in MONEY_ROLES if role not in roles))
    written = settle_currency([amounts], own, [])
    if own is None or written is None or (written.code == own and not written.foreign):
        return []
    text = f"{sheet.table.name}: it has amounts in another currency than {own}. They are not converted."
    return [Note("warning", text)]


def _with_styles_of_skus(sheet: Sheet, skus: SkuIndex, styles: set[str], notes: list[Note]) -> Sheet:
    if sheet.has("style") and not styles.intersection(sheet.columns["style"].values):
        sheet = skus.keyed(sheet)
    if not sheet.has("sku"):
        return sheet
    sku, written = sheet.columns["sku"], sheet.columns.get("style", Column.constant("style", "", len(sheet)))
    style = sku.combined(written, lambda code, name: name if name in styles else skus.style_of(code) or name)
    unknown = sku.filled & ~style.filled
    if unknown.all():
        sheet.table.refuse(sku, unknown, "is not a SKU of the model. Check that this is the right file")
    if unknown.any():
        text = f"{counted(unknown.sum(), 'row')} with SKUs that are not in the model left out, starting with"
        notes.append(Note("warning", f"{sheet.table.name}: {text} '{sku[unknown.argmax()]}'."))
    return sheet.having(style=style).take(~unknown)


def _by_style(
    sheet: Sheet, what: str, column: Column, numbers: NumberReader, notes: list[Note]
) -> dict[str, float]:
    style, amount = sheet.columns["style"], numbers.amounts(column)
    given = ~np.isnan(amount)
    sheet.table.refuse(column, amount < 0, "is below zero. Correct it")
    sheet.table.refuse(style, given & ~style.filled, "names no style. Fill it in")
    by_style = pd.Series(amount).groupby(style.codes)
    differs = given & (amount != by_style.transform("first").to_numpy())
    if not sheet.has("sku"):
        sheet.table.refuse(column, differs, "differs from an earlier row of this style. Keep one")
    elif differs.any():
        names = listing(style.take(differs).values, 3)
        text = f"{sheet.table.name}: the SKUs of {names} differ in {what}, so each style takes its median."
        notes.append(Note("assumption", text))
    amount = by_style.transform("median").to_numpy()
    return dict(zip(style.each(str, object)[given], amount[given].tolist(), strict=True))
