"""The estimate without stock data: nothing is uncensored, and β is assumed.

The size curves come from how each style's sales split over its sizes. A style's popularity is its sales over
the visitors who could have bought it, shrunk toward the other styles' (a Poisson-gamma model).

Both describe sales, and a shopper who buys one style is not there for another. Equation (4) is therefore
inverted, so that the market sells what was sold. If a share b of all visitors buy, and V_k of those of size
k, then attractions are the rates of sale over 1 - b, and a size's shoppers are its sales times 1 - b + V_k.
"""

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.estimation import priors
from stylesize.estimation.em.made_curve import made_curve_errors
from stylesize.estimation.em.popularity import shrunk_rates
from stylesize.estimation.evidence.panel import Panel
from stylesize.estimation.evidence.shelves import OpenShelves, split_traffic, sum_by
from stylesize.estimation.evidence.time_on_sale import TimeOnSale
from stylesize.estimation.options import FitOptions
from stylesize.estimation.parameters import Curve, Estimate, Popularity
from stylesize.estimation.results import Substitution
from stylesize.estimation.sales_only.curves import SalesSplits
from stylesize.estimation.sales_only.style_curves import effects_from_sales
from stylesize.tolerances import ROUNDING

_SWEEPS = 10


def sales_only_estimate(panel: Panel, on_sale: TimeOnSale, options: FitOptions) -> Estimate:
    """The market that would sell what was sold, had every size that is made been in stock."""
    beta = options.assumed_beta
    splits = SalesSplits(panel, beta)
    selling, covariances = splits.chain_curve()
    selling_in_stores = splits.store_curves(selling)
    styles = effects_from_sales(panel, splits, selling, selling_in_stores)
    pull = splits.pull * styles.size_effects
    popularity = _popularity(panel, on_sale, pull @ selling, options.buying_rate)
    # Equation (4)'s denominator by shopper size, with the styles that the average visitor met.
    traffic = sum_by(on_sale.shelves.period, popularity.visitors * popularity.store[on_sale.shelves.store])
    met = on_sale.offered @ (traffic * popularity.period) / popularity.visitors.sum()
    denominator = 1 + (popularity.style * met) @ pull
    shares, store_curves = (
        curves * denominator / (curves @ denominator)[..., None] for curves in (selling, selling_in_stores)
    )
    return Estimate(
        Curve.around(shares, covariances),
        store_curves,
        beta,
        beta,
        Substitution(estimated=False),
        popularity,
        demand=None,
        styles=styles,
        made_curve_errors=made_curve_errors(panel, selling, (beta, beta), covariances),
    )


def _popularity(panel: Panel, on_sale: TimeOnSale, reach: Floats, buying_rate: float) -> Popularity:
    """`reach` is by style: the share of shoppers that its sizes serve."""
    shelves, offered = on_sale.shelves, on_sale.offered
    visitors, reach = _visitors(shelves, buying_rate), np.maximum(reach, priors.LEAST_REACH)
    style_units = panel.units_by_style
    store, period = np.ones(panel.stores), np.ones(offered.shape[1])
    for _ in range(1 if shelves.visitors is None else _SWEEPS):
        seen = sum_by(shelves.period, visitors * store[shelves.store]) * period
        style = shrunk_rates(style_units, reach * (offered @ seen))
        if shelves.visitors is not None:
            usual = visitors * ((style * reach) @ offered)[shelves.period]
            store = _effect(shelves.store, shelves.units, usual * period[shelves.period])
            period = _effect(shelves.period, shelves.units, usual * store[shelves.store])
    not_buying = max(visitors.sum() - shelves.units.sum(), 1) / visitors.sum()
    return Popularity(style / min(not_buying, 1), store, period, visitors, shelves)


def _visitors(shelves: OpenShelves, buying_rate: float) -> Floats:
    if shelves.visitors is not None:
        return shelves.visitors
    traffic = split_traffic(shelves.store, shelves.period, shelves.weeks, shelves.units + ROUNDING)
    return shelves.weeks * traffic.weekly[shelves.store] * traffic.index[shelves.period] / buying_rate


def _effect(group: Ints, sold: Floats, expected: Floats) -> Floats:
    return shrunk_rates(sum_by(group, sold), sum_by(group, expected))
