"""From an estimate to the market that plans are made for."""

import numpy as np

from stylesize.estimation.evidence.panel import Panel
from stylesize.estimation.evidence.shelves import split_traffic
from stylesize.estimation.parameters import Estimate
from stylesize.messages import Note
from stylesize.model import Market, Period, ShopperType, Store


def market_of(panel: Panel, estimate: Estimate, notes: tuple[Note, ...] = ()) -> Market:
    """Per week, with the store and period selling rates each at a visitor-weighted mean of 1."""
    history, shelves, found = panel.history, estimate.popularity.shelves, estimate.popularity
    traffic = split_traffic(shelves.store, shelves.period, shelves.weeks, found.visitors)
    store_mean = np.average(found.store[shelves.store], weights=found.visitors)
    period_mean = np.average(found.period[shelves.period], weights=found.visitors)
    curves = (
        [None] * panel.stores
        if estimate.store_curves is None
        else list(map(tuple, estimate.store_curves.tolist()))
    )
    stores = zip(
        history.stores, traffic.weekly.tolist(), curves, (found.store / store_mean).tolist(), strict=True
    )
    weeks, rates = (history.period_days / 7).tolist(), (found.period / period_mean).tolist()
    # Any further periods are gaps between the history's own: they weigh in the averages, but have no name.
    season = zip(history.periods, weeks, traffic.index.tolist(), rates, strict=False)
    styles = estimate.styles
    return Market(
        name=history.name,
        sizes=history.sizes,
        size_shares=estimate.curve.shares,
        beta=(estimate.beta_up + estimate.beta_down) / 2,
        weekly_visitors=float(traffic.weekly.mean()),
        styles=history.styles,
        attraction=found.style * store_mean * period_mean * (styles.scale if styles else 1),
        price=history.price,
        cost=history.cost,
        made=history.made,
        size_shift=panel.size_shift,
        lanes=history.lanes,
        shopper_types=_shopper_types(estimate),
        stores=tuple(Store(*values) for values in stores),
        season=tuple(Period(*values) for values in season),
        notes=notes,
        skus=history.skus,
        currency=history.currency,
        size_effects=styles.size_effects if styles else np.ones(history.made.shape),
    )


def _shopper_types(estimate: Estimate) -> tuple[ShopperType, ...]:
    if estimate.substitution.up is None:
        return ()
    return ShopperType(0.5, "up", estimate.beta_up), ShopperType(0.5, "down", estimate.beta_down)
