"""A buy's tables: each line beside what a planner would check it against, the unusual ones first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stylesize.arrays import Floats, Ints
from stylesize.chain.buying.results import TEXT_COLUMNS
from stylesize.chain.buying.risk import StyleSeasons, likely
from stylesize.chain.buying.shipments import Shipment
from stylesize.chain.buying.styles import FREE, StyleToBuy
from stylesize.chain.buying.terms import BuyTerms, StyleTerms
from stylesize.product_facts import ratio_text

_FAR = 2.0  # times the recent rate of sale, or the forecast
_FAR_FORECAST = 3.0  # broken size runs alone often halve the sales
_FAR_SIZE = 5.0  # times one size's recent rate of sale, which stock-outs cut further than a style's
_LOPSIDED = 1 / 3  # of a style's recent sales
_FEW_SALES = 10  # a rate from fewer has a standard error above 30%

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
    def profit(self) -> Floats:
        """By season. NaN without a price and a cost."""
        gain, loss = self.style.gain_and_loss(self.terms.leftover_value)
        return gain * self.seasons.sold - loss * self.order.sum()

    @cached_property
    def check(self) -> str:
        return "; ".join(_unusual(self))

    @property
    def cost(self) -> float:
        return self.style.cost * int(self.order.sum())


def due_date(first_day: str | None, lead_weeks: float) -> str:
    """In ISO form. Empty for a history with no dates."""
    return (date.fromisoformat(first_day) + timedelta(weeks=lead_weeks)).isoformat() if first_day else ""


def sold_lately(style: StyleToBuy) -> Floats:
    """By size. NaN where there is no history, or no forecast."""
    sold = style.range.sold_lately
    return np.full(len(style.made), np.nan) if sold is None or style.row is None else sold[style.row] * 1.0


def recent_weekly(style: StyleToBuy) -> Floats:
    """By size, over the recent weeks in which the style was on sale."""
    return sold_lately(style) / max(style.range.weeks_lately.get(style.name, 1.0), 1.0)


def in_order_of_attention(bought: Sequence[BoughtStyle]) -> list[BoughtStyle]:
    """Those to check first, the dearest on top. What is only being cleared comes last."""

    def attention(each: BoughtStyle) -> tuple[bool, bool, float, int]:
        units = int(each.order.sum())
        return each.style.is_being_cleared and not units, not each.check, -np.nan_to_num(each.cost), -units

    return sorted(bought, key=attention)


def line_table(bought: Sequence[BoughtStyle], currency: str | None, first_day: str | None) -> pd.DataFrame:
    parts = [_lines(each) | _delivery(each, first_day) for each in bought]
    table = _joined(parts, [name for name in LINE_COLUMNS if name != "currency"]).assign(
        currency=currency or ""
    )
    return _with_counts(table)[list(LINE_COLUMNS)]


def style_table(bought: Sequence[BoughtStyle], first_day: str | None) -> pd.DataFrame:
    rows = [_style_row(each) | _delivery(each, first_day) | _product(each) for each in bought]
    return _with_counts(pd.DataFrame(rows, columns=STYLE_COLUMNS))


def shipment_table(bought: Sequence[BoughtStyle]) -> pd.DataFrame:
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


def _joined(parts: list[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
    """One table of many small ones, in which a single value stands for a whole column."""
    if not parts:
        return pd.DataFrame(columns=columns).astype({"units": np.int64})

    def column(name: str) -> np.ndarray:
        kind = object if name in TEXT_COLUMNS else None
        return np.concatenate(
            [np.broadcast_to(np.asarray(part[name], kind), len(part["units"])) for part in parts]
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
    return (style.stock - style.on_order) * (1.0 if known else np.nan)


def _cover(stock: Any, weekly: Any) -> Any:
    """Weeks that the stock lasts at the recent rate of sale. NaN if nothing sold."""
    return np.round(stock / np.where(weekly > 0, weekly, np.nan), 1)


def _last_sale(style: StyleToBuy) -> str:
    return "" if style.row is None else style.range.last_sales.get(style.name, "")


def _lines(bought: BoughtStyle) -> dict[str, Any]:
    style, order, sent = bought.style, bought.order, bought.shipment.units.sum(axis=0)
    by_size = {
        "size": np.array(style.range.market.sizes, object),
        "units": order,
        "sku": np.array(style.skus, object),
        "line_cost": np.round(order * style.cost, 2),
        "sold_lately": sold_lately(style),
        "on_hand": _on_hand(style),
        "on_order": style.on_order,
        "weeks_of_cover": _cover(_on_hand(style), recent_weekly(style)),
        "cover_after": _cover(style.stock + order, recent_weekly(style)),
        "forecast": style.demand.sum(axis=0).round(1),
        "first_shipment": sent,
        "holdback": order - sent,
        "set_by_you": style.fixed != FREE,
    }
    return {name: values[style.made] for name, values in by_size.items()} | {
        "style": style.name,
        "range": style.range.name,
        "unit_cost": round(style.cost, 2),
        "last_sale": _last_sale(style),
        "check": bought.check,
    }


def _style_row(bought: BoughtStyle) -> dict[str, Any]:
    style, units, sent = bought.style, int(bought.order.sum()), bought.shipment.units
    demand, profit = likely(bought.seasons.demand), likely(bought.profit)
    return {
        "style": style.name,
        "units": units,
        "range": style.range.name,
        "cost": round(bought.cost, 2),
        "sold_lately": sold_lately(style).sum(),
        "on_hand": _on_hand(style).sum(),
        "on_order": int(style.on_order.sum()),
        "weeks_of_cover": float(_cover(_on_hand(style).sum(), recent_weekly(style).sum())),
        "cover_after": float(_cover(style.stock.sum() + units, recent_weekly(style).sum())),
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


def _delivery(bought: BoughtStyle, first_day: str | None) -> dict[str, str]:
    return {"supplier": bought.style.facts.supplier, "due": due_date(first_day, bought.own_terms.lead_weeks)}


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


def _unusual(bought: BoughtStyle) -> Iterator[str]:
    style, units = bought.style, int(bought.order.sum())
    forecast, sold = float(style.demand.sum()), float(sold_lately(style).sum())
    pace = float(recent_weekly(style).sum()) * bought.terms.weeks
    if style.like:
        yield "Not selling now" if style.row is not None else "New style"
    if style.is_being_cleared:
        markdown = style.range.being_cleared[style.name]
        yield f"Being cleared at {markdown:.0%} off" + ("" if units else ", so not reordered")
    if not units:
        return
    if bought.profit.mean() < 0:
        yield "Expected to lose money"
    if bought.added_for_supplier > 0:
        yield f"{bought.added_for_supplier:,} added for the supplier's minimum"
    if style.is_forced and units > _FAR * forecast:
        yield f"{units / forecast:.1f} times the forecast" if forecast >= 1 else "Next to no demand"
    if style.like or np.isnan(sold):
        return
    if rate := style.range.sold_out_rates.get(style.name):
        yield f"Sold out; it sold {rate:,.{0 if rate >= _FEW_SALES else 1}f} a week until then"
    elif not sold:
        yield "No sale lately" + ", and out of stock" * (style.range.knows_stock and not style.stock.any())
    elif units > _FAR * pace:
        yield f"Order is {units / pace:.1f} times the rate of sale"
    elif forecast > _FAR_FORECAST * pace:
        yield f"Forecast is {forecast / pace:.1f} times the rate of sale"
    yield from _in_one_store(style)
    yield from _on_a_thin_size(bought)
    if 0 < sold < _FEW_SALES and units > _FAR * sold:
        yield f"Rests on {sold:.0f} recent sale{'s' * (sold > 1)}"


def _on_a_thin_size(bought: BoughtStyle) -> Iterator[str]:
    """A size that was nearly everywhere out of stock is forecast from its neighbours, and may be far off."""
    style, order, sold = bought.style, bought.order, sold_lately(bought.style)
    weeks_lately = max(style.range.weeks_lately.get(style.name, 1.0), 1.0)
    generous_pace = (sold + 1) / weeks_lately * bought.terms.weeks
    is_thin = (sold < _FEW_SALES) & (order >= _FEW_SALES) & (order > _FAR_SIZE * generous_pace)
    if is_thin.any() and sold.sum() >= _FEW_SALES:
        size = int(np.argmax(order * is_thin))
        sales = f"{sold[size]:.0f} recent sale{'' if sold[size] == 1 else 's'}"
        yield f"{order[size]:,} of size {style.range.market.sizes[size]} rest on {sales}"


def _in_one_store(style: StyleToBuy) -> Iterator[str]:
    """A bulk order or one store's clearance says little of what the chain's shoppers want."""
    sold = style.range.sold_lately_by_store
    if sold is None or style.row is None or (own := sold[:, style.row]).max() < _FEW_SALES:
        return
    store, others = int(own.argmax()), sold.sum(axis=1) - own
    share, usual = own[store] / own.sum(), (others[store] + 1) / (others[own > 0].sum() + 1)
    if share > max(_LOPSIDED, _FAR_FORECAST * usual):
        yield f"{share:.0%} of recent sales were in one store, {style.range.stores[store].name}"
