"""What is unusual about a style's order, and worth a planner's look before it is sent."""

from collections.abc import Iterator

import numpy as np

from stylesize.arrays import Ints
from stylesize.chain.buying.constants import (
    FEW_SALES,
    LOPSIDED_SHARE,
    UNUSUAL_FORECAST,
    UNUSUAL_ORDER,
    UNUSUAL_SIZE_ORDER,
    UNUSUAL_STORE_SHARE,
)
from stylesize.chain.buying.styles import StyleToBuy


def checks_on(
    style: StyleToBuy, order: Ints, weeks: float, expected_profit: float, added_for_supplier: int
) -> Iterator[str]:
    """A short phrase for each, for an order that must last so many `weeks`."""
    units, forecast = int(order.sum()), float(style.demand.sum())
    if style.like:
        yield "Not selling now" if style.row is not None else "New style"
    if style.is_being_cleared:
        cleared = f"Being cleared at {style.range.being_cleared[style.name]:.0%} off"
        yield cleared if units else f"{cleared}, so not reordered"
    if not units:
        return
    if expected_profit < 0:
        yield "Expected to lose money"
    if added_for_supplier > 0:
        yield f"{added_for_supplier:,} added for the supplier's minimum"
    if style.is_forced and units > UNUSUAL_ORDER * forecast:
        yield f"{units / forecast:.1f} times the forecast" if forecast >= 1 else "Next to no demand"

    sold = float(style.sold_lately.sum())
    if style.like or np.isnan(sold):
        return
    yield from _against_the_rate_of_sale(style, units, weeks)
    yield from _in_one_store(style)
    yield from _on_a_thin_size(style, order, weeks)
    if 0 < sold < FEW_SALES and units > UNUSUAL_ORDER * sold:
        yield f"Rests on {_recent_sales(sold)}"


def _against_the_rate_of_sale(style: StyleToBuy, units: int, weeks: float) -> Iterator[str]:
    would_sell, forecast = float(style.rate_of_sale.sum()) * weeks, float(style.demand.sum())
    if rate := style.range.sold_out_rates.get(style.name):
        decimals = 0 if rate >= FEW_SALES else 1
        yield f"Sold out; it sold {rate:,.{decimals}f} a week until then"
    elif not would_sell:
        is_out_of_stock = style.range.knows_stock and not style.stock.any()
        yield "No sale lately, and out of stock" if is_out_of_stock else "No sale lately"
    elif units > UNUSUAL_ORDER * would_sell:
        yield f"Order is {units / would_sell:.1f} times the rate of sale"
    elif forecast > UNUSUAL_FORECAST * would_sell:
        yield f"Forecast is {forecast / would_sell:.1f} times the rate of sale"


def _on_a_thin_size(style: StyleToBuy, order: Ints, weeks: float) -> Iterator[str]:
    """A size that was nearly everywhere out of stock is forecast from its neighbours, and may be far off."""
    sold = style.sold_lately
    with_one_more_sale = (sold + 1) / style.weeks_lately * weeks
    is_thin = (sold < FEW_SALES) & (order >= FEW_SALES) & (order > UNUSUAL_SIZE_ORDER * with_one_more_sale)
    if is_thin.any() and sold.sum() >= FEW_SALES:
        size = int(np.argmax(np.where(is_thin, order, 0)))
        yield f"{order[size]:,} of size {style.range.market.sizes[size]} rest on {_recent_sales(sold[size])}"


def _in_one_store(style: StyleToBuy) -> Iterator[str]:
    """A bulk order or one store's clearance says little of what the chain's shoppers want."""
    sold = style.range.sold_lately_by_store
    if sold is None or style.row is None or (own := sold[:, style.row]).max() < FEW_SALES:
        return
    store, other_styles = int(own.argmax()), sold.sum(axis=1) - own
    share = own[store] / own.sum()
    usual_share = (other_styles[store] + 1) / (other_styles[own > 0].sum() + 1)
    if share > max(LOPSIDED_SHARE, UNUSUAL_STORE_SHARE * usual_share):
        yield f"{share:.0%} of recent sales were in one store, {style.range.stores[store].name}"


def _recent_sales(count: float) -> str:
    return "1 recent sale" if count == 1 else f"{count:.0f} recent sales"
