"""The chain's order for eight weeks on real sales, against a capable planner's rate of sale.

python -m benchmarks.real_orders FOLDER      FOLDER holds the public files of docs/method/evidence.md
"""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

import stylesize as ss
from benchmarks.public_data import WeeklySales, brand_sales, footwear_sample, vn2_sales, with_stock_outs
from stylesize.arrays import Floats, Ints
from stylesize.backtesting.cuts import end_days
from stylesize.backtesting.spreadsheet_rules import RateOfSaleRule, Spreadsheet
from stylesize.choice import weekly_demand
from stylesize.estimation import fit_markets
from stylesize.forecasting import building, curve_drift
from stylesize.history import History, RangeHistory
from stylesize.model import Market, Model

WEEKS, LEFTOVER_VALUE = 8, 0.5
_RULES = [RateOfSaleRule(weeks, in_stock=True, at_full_price=True) for weeks in (2, 4, 8)]


@dataclass(frozen=True, eq=False)
class PastDate:
    """The `past` is what was on record before `week`. Orders meet the real `sales` from then on."""

    sales: WeeklySales
    past: RangeHistory
    week: int

    @cached_property
    def estimate(self) -> Market:
        return fit_markets(History((self.past,))).ranges[0].market

    @cached_property
    def styles(self) -> Ints:
        return np.array(self.past.styles, int)

    @cached_property
    def demand(self) -> Ints:
        """Weeks by styles by sizes."""
        return self.sales.units[:, self.week : self.week + WEEKS, self.styles].sum(axis=0)

    @cached_property
    def rules(self) -> dict[str, float]:
        sheet = Spreadsheet(self.past, int(end_days(self.past)[-1]))
        orders = {rule.name: np.rint(WEEKS * sheet.weekly_demand(rule).sum(axis=0)) for rule in _RULES}
        return {name: self.earned(order) for name, order in orders.items()}

    def earned(self, order: Floats) -> float:
        """It sells anywhere in the chain, at the price that its style fetched in that week."""
        gone = np.minimum(self.demand.cumsum(axis=0), order).sum(axis=2)
        paid, bought = self.sales.paid[self.week : self.week + WEEKS, self.styles], order.sum(axis=1)
        takings = (np.diff(gone, axis=0, prepend=0) * paid).sum()
        return float(takings - self.sales.cost[self.styles] @ (bought - LEFTOVER_VALUE * (bought - gone[-1])))

    def scored(self) -> dict[str, float]:
        """The forecast is made as `fit` makes it, on an estimate that is kept from call to call."""
        market = curve_drift.with_lasting_curves(self.past, self.estimate)
        market = replace(market, forecast=building.forecast_of(self.past, self.estimate))
        buy = ss.buy(Model((market,)), WEEKS, leftover_value=LEFTOVER_VALUE)
        by_cell = buy.lines.pivot_table("units", "style", "size", "sum")
        earned = self.earned(by_cell.reindex(index=market.styles, columns=market.sizes).fillna(0).to_numpy())
        forecast = WEEKS * weekly_demand(ss.weeks_ahead(market, WEEKS, running_markdowns=True)).sum(
            axis=(0, 2)
        )
        sold = self.demand.sum(axis=(0, 2))
        return self.rules | {
            "earned": earned,
            "expected": buy.added_profit.mean,
            "held": buy.added_profit.holds(earned),
            "forecast": forecast.sum(),
            "sold": sold.sum(),
            "error": np.abs(forecast - sold).sum(),
        }


def past_dates(
    ranges: Iterable[WeeklySales], weeks: range, *, stock_outs: bool = False
) -> Iterator[PastDate]:
    for sales in ranges:
        sold, opening = with_stock_outs(sales.units, 0.0, seed=1) if stock_outs else (sales.units, None)
        for week in weeks:
            history = sales.history(sold[:, :week], None if opening is None else opening[:, :week])
            yield PastDate(sales, history.ranges[0], week)


def data_sets(folder: Path) -> dict[str, list[PastDate]]:
    brand = brand_sales(folder)
    pooled = [each.pooled() for each in brand]
    return {
        "brand": list(past_dates(brand, range(12, 45, 4))),
        "brand, stock-outs": list(past_dates(pooled, range(12, 45, 4), stock_outs=True)),
        "brand, odd weeks": list(past_dates(brand, range(13, 44, 6))),
        "footwear": list(past_dates(footwear_sample(folder), range(12, 48, 7))),
        "VN2": list(past_dates([vn2_sales(folder)], range(13, 157, 13))),
    }


def summary(dates: list[PastDate]) -> dict[str, float]:
    total = pd.DataFrame(each.scored() for each in dates).sum()
    return {
        "orders": len(dates),
        "over the best rule": total.earned / total[[rule.name for rule in _RULES]].max(),
        "expected over earned": total.expected / total.earned,
        "interval held": total.held / len(dates),
        "WAPE": total.error / total.sold,
        "bias": total.forecast / total.sold - 1,
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print("Targets: 1.04 times the best rule, and an interval that holds in 70 to 90% of orders.")
    found = {name: summary(dates) for name, dates in data_sets(Path(sys.argv[1])).items()}
    print(pd.DataFrame(found).T.round(3).to_string())
