"""A buy's tables: each line beside what a planner would check it against, the unusual ones first."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.buying.checks import checks_on
from stylesize.chain.buying.results import PURCHASE_COLUMNS, TEXT_COLUMNS
from stylesize.chain.buying.risk import StyleSeasons, interval
from stylesize.chain.buying.shipments import Shipment
from stylesize.chain.buying.styles import FREE, StyleToBuy
from stylesize.chain.buying.terms import BuyTerms, StyleTerms
from stylesize.product_facts import due_date, ratio_text

LINE_COLUMNS = (
    "style", "size", "units", "sku", "range", "unit_cost", "line_cost", "currency", "sold_lately", "on_hand",
    "on_order", "weeks_of_cover", "last_sale", "forecast", "first_shipment", "holdback", "set_by_you",
    "check", "cover_after", "supplier", "due",
)  # fmt: skip
STYLE_COLUMNS = (
    "style", "units", "range", "cost", "sold_lately", "on_hand", "on_order", "weeks_of_cover", "last_sale",
    "forecast", "forecast_low", "forecast_high", "sell_through", "added_profit", "profit_low", "profit_high",
    "first_shipment", "holdback", "stores", "like", "check", "cover_after", "supplier", "due", "lead_weeks",
    "description", "colour", "minimum", "case_pack", "size_ratio", "ratio_cost", "cost_is_assumed",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class BoughtStyle:
    """`ratio_cost` is the profit that its fixed ratio gives up. Some units may be `added_for_supplier`."""

    style: StyleToBuy
    order: Ints
    shipment: Shipment
    seasons: StyleSeasons
    terms: BuyTerms
    ratio_cost: float
    added_for_supplier: int

    @cached_property
    def own_terms(self) -> StyleTerms:
        return self.terms.for_style(self.style.facts)

    @cached_property
    def units(self) -> int:
        return int(self.order.sum())

    @property
    def cost(self) -> float:
        return self.style.cost * self.units

    @cached_property
    def profit(self) -> Floats:
        """By season. NaN without a price and a cost."""
        return self.style.profit(self.seasons.sold, self.units, self.terms.leftover_value)

    @cached_property
    def check(self) -> str:
        profit = float(self.profit.mean())
        return "; ".join(checks_on(self.style, self.order, self.terms.weeks, profit, self.added_for_supplier))


def in_order_of_attention(bought: Sequence[BoughtStyle]) -> list[BoughtStyle]:
    """Those to check first, the dearest on top. What is only being cleared comes last."""

    def attention(each: BoughtStyle) -> tuple[bool, bool, float, int]:
        is_only_cleared = each.style.is_being_cleared and not each.units
        return is_only_cleared, not each.check, -each.style.known_cost * each.units, -each.units

    return sorted(bought, key=attention)


def purchase_table(
    orders: Sequence[tuple[StyleToBuy, Ints]], terms: BuyTerms, currency: str | None, first_day: str | None
) -> pd.DataFrame:
    """The ordered lines with none of the evidence, as in `Buy.purchase_order`."""
    parts = [
        _purchase_lines(style, order, order > 0, currency) | _delivery(style, terms, first_day)
        for style, order in orders
    ]
    return _joined(parts, PURCHASE_COLUMNS)


def line_table(bought: Sequence[BoughtStyle], currency: str | None, first_day: str | None) -> pd.DataFrame:
    """A row for each size that a style is made in, ordered or not."""
    parts = [
        _purchase_lines(each.style, each.order, each.style.made, currency)
        | _delivery(each.style, each.terms, first_day)
        | _line_evidence(each)
        for each in bought
    ]
    return _with_counts(_joined(parts, LINE_COLUMNS))


def style_table(bought: Sequence[BoughtStyle], first_day: str | None) -> pd.DataFrame:
    """A row for each style, with its 80% prediction intervals and its own terms."""
    rows = [
        _style_row(each) | _delivery(each.style, each.terms, first_day) | _product(each) for each in bought
    ]
    return _with_counts(pd.DataFrame(rows, columns=STYLE_COLUMNS))


def shipment_table(bought: Sequence[BoughtStyle]) -> pd.DataFrame:
    """The first shipment, by store, style and size."""
    parts = [_by_store(each.style, each.shipment.units) for each in bought]
    return _joined(parts, ["store", "style", "size", "units", "sku", "range"])


def pack_table(bought: Sequence[BoughtStyle]) -> pd.DataFrame:
    """A picking list: each store's cartons of a style (with no size), and then its loose units."""
    parts = []
    for each in (each for each in bought if each.shipment.ratio.any()):
        style, shipment, stores = each.style, each.shipment, np.flatnonzero(each.shipment.cartons)
        loose, cartons = _by_store(style, shipment.loose), shipment.cartons[stores]
        sizes = zip(style.range.market.sizes, shipment.ratio, strict=True)
        ratio = ", ".join(f"{count} × {size}" for size, count in sizes if count)
        packed = {"store": [style.range.stores[m].name for m in stores], "pack": ratio, "size": "", "sku": ""}
        parts.append(loose | packed | {"quantity": cartons, "units": cartons * shipment.ratio.sum()})
        parts.append(loose | {"pack": "Loose", "quantity": loose["units"]})
    return _joined(parts, ["store", "style", "pack", "size", "quantity", "units", "sku", "range"])


def _joined(parts: list[dict[str, Any]], columns: Sequence[str]) -> pd.DataFrame:
    """One table of many small ones, in which a single value stands for a whole column."""
    if not parts:
        return pd.DataFrame(columns=list(columns)).astype({"units": np.int64})
    lengths = [len(part["units"]) for part in parts]

    def column(name: str) -> np.ndarray:
        values, kind = [part[name] for part in parts], object if name in TEXT_COLUMNS else None
        is_single = [isinstance(each, str | float) for each in values]
        if all(is_single):
            return np.repeat(np.array(values, kind), lengths)
        pieces = zip(values, is_single, lengths, strict=True)
        return np.concatenate(
            [np.asarray([each] * n if single else each, kind) for each, single, n in pieces]
        )

    return pd.DataFrame({name: column(name) for name in columns})


def _with_counts(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype({"sold_lately": "Int64", "on_hand": "Int64"})


def _by_store(style: StyleToBuy, units: Ints) -> dict[str, Any]:
    stores, sizes = np.nonzero(units)
    return {
        "store": [style.range.stores[m].name for m in stores],
        "style": style.name,
        "size": [style.range.market.sizes[k] for k in sizes],
        "units": units[stores, sizes],
        "sku": [style.skus[k] for k in sizes],
        "range": style.range.name,
    }


def _on_hand(style: StyleToBuy) -> Floats:
    """NaN where no stock count is known."""
    known = style.range.knows_stock or style.row is None
    return (style.stock - style.on_order).astype(float) if known else np.full(len(style.made), np.nan)


def _weeks_of_supply(stock: Any, rate_of_sale: Any) -> Any:
    """NaN if nothing sold."""
    return (stock / np.where(rate_of_sale > 0, rate_of_sale, np.nan)).round(1)


def _last_sale(style: StyleToBuy) -> str:
    return "" if style.row is None else style.range.last_sales.get(style.name, "")


def _purchase_lines(style: StyleToBuy, order: Ints, shown: Bools, currency: str | None) -> dict[str, Any]:
    return {
        "style": style.name,
        "size": np.array(style.range.market.sizes, object)[shown],
        "units": order[shown],
        "sku": np.array(style.skus, object)[shown],
        "range": style.range.name,
        "unit_cost": float(round(style.cost, 2)),
        "line_cost": (order[shown] * float(style.cost)).round(2),
        "currency": currency or "",
    }


def _line_evidence(bought: BoughtStyle) -> dict[str, Any]:
    style, order, sent = bought.style, bought.order, bought.shipment.units.sum(axis=0)
    on_hand = _on_hand(style)
    by_size = {
        "sold_lately": style.sold_lately,
        "on_hand": on_hand,
        "on_order": style.on_order,
        "weeks_of_cover": _weeks_of_supply(on_hand, style.rate_of_sale),
        "cover_after": _weeks_of_supply(style.stock + order, style.rate_of_sale),
        "forecast": style.demand.sum(axis=0).round(1),
        "first_shipment": sent,
        "holdback": order - sent,
        "set_by_you": style.fixed != FREE,
    }
    of_the_style = {"last_sale": _last_sale(style), "check": bought.check}
    return {name: values[style.made] for name, values in by_size.items()} | of_the_style


def _style_row(bought: BoughtStyle) -> dict[str, Any]:
    style, units, sent = bought.style, bought.units, bought.shipment.units
    on_hand, rate_of_sale = _on_hand(style).sum(), style.rate_of_sale.sum()
    demand, profit = interval(bought.seasons.demand), interval(bought.profit)
    return {
        "style": style.name,
        "units": units,
        "range": style.range.name,
        "cost": round(bought.cost, 2),
        "sold_lately": style.sold_lately.sum(),
        "on_hand": on_hand,
        "on_order": int(style.on_order.sum()),
        "weeks_of_cover": float(_weeks_of_supply(on_hand, rate_of_sale)),
        "cover_after": float(_weeks_of_supply(style.stock.sum() + units, rate_of_sale)),
        "last_sale": _last_sale(style),
        "forecast": round(float(style.demand.sum()), 1),
        "forecast_low": round(demand.low),
        "forecast_high": round(demand.high),
        "sell_through": round(float(bought.seasons.sold.mean()) / units, 3) if units else np.nan,
        "added_profit": round(profit.mean, 2),
        "profit_low": round(profit.low, 2),
        "profit_high": round(profit.high, 2),
        "first_shipment": int(sent.sum()),
        "holdback": units - int(sent.sum()),
        "stores": int(sent.any(axis=1).sum()),
        "like": style.like,
        "check": bought.check,
    }


def _delivery(style: StyleToBuy, terms: BuyTerms, first_day: str | None) -> dict[str, str]:
    lead_weeks = terms.for_style(style.facts).lead_weeks
    return {"supplier": style.facts.supplier, "due": due_date(first_day, lead_weeks)}


def _product(bought: BoughtStyle) -> dict[str, Any]:
    facts, own = bought.style.facts, bought.own_terms
    return {
        "lead_weeks": float(own.lead_weeks),
        "description": facts.description,
        "colour": facts.colour,
        "minimum": own.minimum,
        "case_pack": own.carton_size,
        "size_ratio": ratio_text(own.ratio),
        "ratio_cost": round(bought.ratio_cost, 2),
        "cost_is_assumed": not bought.style.cost_is_quoted,
    }
