"""Sales against demand, like for like.

A size that few styles come in sells little without ever being out of stock. So sales are compared with the
demand for the sizes that styles are made in, and the curve of all shoppers is shown apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.estimation import RangeFit
from stylesize.estimation.results import Z_95

FULL_RUN = "If every style came in every size"
_WORTH_SAYING = 0.04  # of a size's share
_VISIBLE = 0.005
_FEWEST_UNITS = 4  # a size that is a unit or two short of its share is not under-bought


@dataclass(frozen=True, eq=False)
class Curves:
    """`low` and `high` bound `demand` at 95%. `full_run` is None where it is the same as `demand`."""

    sales: Floats
    demand: Floats
    low: Floats
    high: Floats
    full_run: Floats | None
    units: int

    @property
    def understatement(self) -> Floats:
        """How far each size's share of sales falls short of its share of demand, as a part of the latter."""
        return _ratio(self.demand - self.sales, self.demand)

    @property
    def under_bought(self) -> Bools:
        """Only beyond the estimate's own uncertainty."""
        return (self.understatement > _WORTH_SAYING) & (self.sales < self.low) & self._apart

    @property
    def flattered(self) -> Bools:
        """Sizes that sell more than their share of demand, again beyond the uncertainty."""
        return (self.understatement < -_WORTH_SAYING) & (self.sales > self.high) & self._apart

    @property
    def _apart(self) -> Bools:
        return np.abs(self.demand - self.sales) > max(_VISIBLE, _FEWEST_UNITS / self.units)


def curves_of(fit: RangeFit) -> Curves:
    """The shares of sales and of demand, as every page and export shows them."""
    units = int(fit.units_sold.sum())
    shoppers = demand = fit.market.size_shares
    if not fit.market.made.all():
        # The half unit is the one that the sales-only estimate gives every size.
        wanted = fit.demand.total if fit.demand and fit.uncensored else fit.units_sold + 0.5
        demand = wanted / wanted.sum()
    if np.abs(demand - shoppers).max() < _VISIBLE:
        return Curves(fit.sales_curve, shoppers, fit.share_low, fit.share_high, None, units)
    if fit.made_curve_errors is None:
        low, high = (_ratio(demand, shoppers) * end for end in (fit.share_low, fit.share_high))
    else:
        low, high = (demand * np.exp(side * Z_95 * np.minimum(fit.made_curve_errors, 9)) for side in (-1, 1))
    return Curves(fit.sales_curve, demand, low, np.minimum(high, 1), shoppers, units)


def as_made(fit: RangeFit, full_run: Sequence[float] | Floats) -> Floats:
    """A store's or cluster's curve on the footing of `Curves.demand`: for the sizes that styles come in."""
    wanted = np.asarray(full_run) * _ratio(curves_of(fit).demand, fit.market.size_shares)
    return wanted / wanted.sum()


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, np.zeros(len(whole)), where=whole > 0)
