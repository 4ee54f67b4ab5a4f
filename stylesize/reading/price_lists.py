"""Price lists, by style or by SKU."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylesize.history import RangeHistory
from stylesize.messages import Note, listing
from stylesize.model import Market
from stylesize.reading.columns.roles import guess_layouts
from stylesize.reading.columns.sheets import Sheet, to_sheets
from stylesize.reading.columns.table_bounds import read_tables
from stylesize.reading.files.sources import AnySource
from stylesize.reading.model_names import SkuIndex, name_matcher
from stylesize.reading.options import ReadOptions
from stylesize.reading.plan_files import wrong_file
from stylesize.reading.text_table import Column, counted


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
    options, skus = options or ReadOptions(), SkuIndex(markets)
    layouts = guess_layouts(read_tables([source], options.answer("encoding"), []), options)
    columns = {"price": ("full_price", "price", "amount"), "cost": ("unit_cost", "cost")}
    keys = ("style", "sku") if skus else ("style",)
    layout = next((o for o in layouts if o.has(*keys) and o.has(*columns["price"], *columns["cost"])), None)
    if layout is None:
        raise wrong_file(layouts[0].table, f"{' or '.join(keys)}, price and cost")
    styles = list(dict.fromkeys([*styles, *(style for market in markets for style in market.styles)]))
    sheet, match, notes = to_sheets(layout, options, [])[0], name_matcher(styles), list[Note]()
    if sheet.has("style"):
        sheet = sheet.having(
            style=sheet.columns["style"].mapped(lambda name: styles[at] if (at := match(name)) >= 0 else name)
        )
    sheet = _with_styles_of_skus(sheet, skus, set(styles), notes) if skus else sheet.without("sku")
    if markets and (unknown := sorted(set(sheet.columns["style"].values) - {"", *styles})):
        notes.append(Note("warning", f"{sheet.table.name}: the model has no style {listing(unknown)}."))
    amounts = {what: _by_style(sheet, what, roles, notes) for what, roles in columns.items()}
    return Prices(amounts["price"], amounts["cost"], tuple(notes))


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


def _by_style(sheet: Sheet, what: str, roles: tuple[str, ...], notes: list[Note]) -> dict[str, float]:
    column = next((sheet.columns[role] for role in roles if sheet.has(role)), None)
    if column is None:
        return {}
    style, amount = sheet.columns["style"], sheet.numbers.amounts(column)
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
