"""From a style's order to what each store gets first, and the cartons that it travels in."""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.buying.constants import SAFETY_FACTOR
from stylesize.chain.buying.expected_sales import StyleSales
from stylesize.chain.buying.styles import StyleToBuy
from stylesize.chain.buying.terms import BuyTerms
from stylesize.planning import split_units
from stylesize.sizes import core_sizes


@dataclass(frozen=True, eq=False)
class Shipment:
    """`units` is stores by sizes. Of them, each store's `cartons` hold `ratio`, and the rest are loose."""

    units: Ints
    ratio: Ints
    cartons: Ints

    @property
    def loose(self) -> Ints:
        """Stores by sizes: the units that no carton holds."""
        return self.units - np.outer(self.cartons, self.ratio)


def first_shipment(style: StyleToBuy, order: Ints, terms: BuyTerms) -> Shipment:
    """What each store gets first of one style's order, in cartons and loose."""
    no_cartons = np.zeros(len(style.demand), np.int64)
    if not order.any():
        return Shipment(np.zeros(style.demand.shape, np.int64), order, no_cartons)
    style = style.as_the_buyer_expects()
    units = _until_refilled(style, order, terms) if terms.holds_back else _pushed(style, order, terms)
    own = terms.for_style(style.facts)
    if own.carton_size == 1 and own.ratio is None:
        return Shipment(units, np.zeros_like(order), no_cartons)
    ratio = split_units(own.carton_size, order) if own.ratio is None else style.by_size(own.ratio)
    if terms.holds_back:
        units = _rounded_to_cartons(units, order, ratio, style)
    return Shipment(units, ratio, _cartons_inside(units, ratio))


def _pushed(style: StyleToBuy, order: Ints, terms: BuyTerms) -> Ints:
    sales, units = StyleSales(style, terms), np.zeros(style.demand.shape, np.int64)
    units[sales.places.argmax(axis=1)] = sales.marginal_analysis(order).placed
    return units


def _until_refilled(style: StyleToBuy, order: Ints, terms: BuyTerms) -> Ints:
    """Enough to last until the first refill. Stock that the warehouse already has goes out by refills."""
    demand = style.demand * min(terms.refill_weeks / terms.weeks, 1)
    stock = np.rint(np.maximum(style.in_stores - style.lead_time_demand, 0)).astype(np.int64)
    safety_stock = SAFETY_FACTOR * np.sqrt(demand + style.local_variance * demand**2)
    wanted = np.maximum(np.ceil(demand + safety_stock).astype(np.int64) - stock, 0)
    wanted[~_supplied(demand, stock.sum(axis=1) > 0, wanted, order)] = 0
    return _rationed_by_size(order, wanted, demand, stock)


def _supplied(demand: Floats, has_it: Bools, wanted: Ints, order: Ints) -> Bools:
    """The stores that have the style, and as many others as can get its core sizes, the busiest first."""
    spare = order - wanted[has_it].sum(axis=0)
    runs = spare[core_sizes(demand.sum(axis=0) if has_it.any() else order)].min()
    rank = np.argsort(np.lexsort((-demand.sum(axis=1), has_it)))
    return has_it | (rank < runs)


def _rationed(supply: int, wanted: Ints, demand: Floats, stock: Ints) -> Ints:
    """Empty shelves get a unit first, and the rest go where there is most demand for each unit held."""
    if wanted.sum() <= supply:
        return wanted
    store = np.repeat(np.arange(len(wanted)), wanted)
    first_unit = wanted.cumsum() - wanted
    held = stock[store] + np.arange(len(store)) - first_unit[store]  # before each wanted unit comes
    ranked = np.lexsort((-demand[store] / (held + 0.5), held > 0))
    return np.bincount(store[ranked[:supply]], minlength=len(wanted))


def _cartons_inside(units: Ints, ratio: Ints) -> Ints:
    return (units[..., ratio > 0] // ratio[ratio > 0]).min(axis=-1)


def _rounded_to_cartons(units: Ints, order: Ints, ratio: Ints, style: StyleToBuy) -> Ints:
    """A store that lacks the style gets the nearest number of cartons, and loose units for what they miss."""
    wanted = np.rint(units.sum(axis=1) / ratio.sum()).astype(np.int64)
    wanted[style.in_stores.any(axis=1)] = 0
    supply = int(_cartons_inside(order, ratio))
    cartons = _rationed(supply, wanted, style.demand_by_store, np.zeros_like(wanted))
    packed = np.outer(cartons, ratio)
    return packed + _rationed_by_size(
        order - packed.sum(axis=0), np.maximum(units - packed, 0), style.demand, packed
    )


def _rationed_by_size(supply: Ints, wanted: Ints, demand: Floats, stock: Ints) -> Ints:
    sent = wanted.copy()
    for size in np.flatnonzero(wanted.sum(axis=0) > supply):
        sent[:, size] = _rationed(supply[size], wanted[:, size], demand[:, size], stock[:, size])
    return sent
