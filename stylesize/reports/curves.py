"""Sales against demand, like for like.

A size that few styles come in sells little without ever being out of stock. So sales are compared with the
demand for the sizes that styles are made in, and the curve of all shoppers is shown apart.
"""

from dataclasses import dataclass

import numpy as np

from stylesize.arrays import Bools, Floats
from stylesize.estimation import RangeFit

FULL_RUN = "If every style came in every size"
_WORTH_SAYING = 0.04  # of a size's share
_VISIBLE = 0.005


@dataclass(frozen=True, eq=False)
class Curves:
    """`low` and `high` bound `demand` at 95%. `full_run` is None where it is the same as `demand`."""

    sales: Floats
    demand: Floats
    low: Floats
    high: Floats
    full_run: Floats | None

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
        return (self.understatement < -_WORTH_SAYING) & (self.sales > self.high) & self._apart

    @property
    def _apart(self) -> Bools:
        return np.abs(self.demand - self.sales) > _VISIBLE


def curves_of(fit: RangeFit) -> Curves:
    shoppers = demand = fit.market.size_shares
    if not fit.market.made.all():
        wanted = fit.demand.total if fit.demand and fit.uncensored else fit.units_sold
        demand = wanted / wanted.sum()
    if np.abs(demand - shoppers).max() < _VISIBLE:
        return Curves(fit.sales_curve, shoppers, fit.share_low, fit.share_high, None)
    scale = _ratio(demand, shoppers)
    return Curves(fit.sales_curve, demand, fit.share_low * scale, fit.share_high * scale, shoppers)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, np.zeros(len(whole)), where=whole > 0)
