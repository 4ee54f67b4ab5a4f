"""One store's stock count, or the planner's own plan for it."""

from dataclasses import replace

from stylesize.arrays import Ints
from stylesize.inventory import ON_HAND, Stock
from stylesize.messages import InputError, listing
from stylesize.model import Market
from stylesize.reading import ReadOptions, read_inventory
from stylesize.reading.files.sources import AnySource
from stylesize.reading.model_names import name_matcher
from stylesize.workflows.basis import Basis


def read_store_count(
    source: AnySource, basis: Basis, place: str | None, options: ReadOptions | None = None
) -> Stock:
    """The average store may stand for one that the model does not know, so the count can name any."""
    ranges = [market if place else replace(market, stores=()) for market in basis.ranges_to_match]
    return read_inventory({ON_HAND: source}, ranges, basis.model.first_day, options).stocks[ON_HAND]


def in_one_store(stock: Stock, market: Market, place: str | None) -> Ints:
    """Styles by sizes, of a count or a plan. One that covers several stores needs the `place`."""
    stores = stock.locations
    if len(stores) <= 1:
        return stock.by_size(market)
    if (number := name_matcher(stores)(place or "")) < 0:
        raise InputError(
            f"{stock.source} covers several stores: {listing(stores)}. Pick one of them (--store)."
        )
    return stock.by_size(market, stock.at(stores[number]))


def planned_units(plan: Stock, basis: Basis, market: Market, place: str | None) -> Ints:
    """Styles by sizes of a `market` that has only the styles with a price."""
    fitted = basis.model.range(market.name)
    by_style = zip(fitted.styles, in_one_store(plan, fitted, place).sum(axis=1), strict=True)
    if unpriced := {style: units for style, units in by_style if units and style not in market.styles}:
        raise InputError(
            f"{plan.source}: {sum(unpriced.values()):,} units are of styles with no price, "
            f"{listing(sorted(unpriced), 3)}. Give their prices, or remove those rows."
        )
    return in_one_store(plan, market, place)
