"""What a buy comes back as. It is plain figures and tables, so that it can be saved and shown as it was."""

from dataclasses import dataclass

import pandas as pd

from stylesize.chain.buying.terms import BuyTerms
from stylesize.intervals import Interval
from stylesize.messages import Note


@dataclass(frozen=True)
class BuyTotals:
    """Sales and profit are what the order adds to those of the stock already owned.

    Their 80% intervals include the forecast's error.

    The last three are over all styles considered, bought or not. `recent_pace` is what the continuing ones
    would sell over the horizon at their recent rate of sale, and `forecast` their demand; None without a
    forecast.
    """

    units: int
    cost: float
    styles: int
    first_shipment: int
    added_profit: Interval
    units_sold: Interval
    stock: int
    forecast: float
    recent_pace: float | None

    @property
    def holdback(self) -> int:
        return self.units - self.first_shipment


@dataclass(frozen=True)
class TermCost:
    """The expected profit that a term gives up, with the others kept."""

    term: str
    profit: float


@dataclass(frozen=True, eq=False)
class Buy:
    """`lines` has a row for each size of each style bought, ordered or not, and `styles` one for each style.

    `shipments` is the first shipment by store, and `packs` the same as cartons and loose units.
    `weeks_lately` is the span of the column `sold_lately`. A pooled buy adds only `profit_without_fetching`
    if stores sell just what is on their shelves. `sale_weeks_lately` of the recent weeks were far above
    ordinary ones in the best-selling range, and a forecast that `counts_lost_sales` has every size in stock.
    """

    terms: BuyTerms
    currency: str | None
    totals: BuyTotals
    by_range: dict[str, BuyTotals]
    lines: pd.DataFrame
    styles: pd.DataFrame
    shipments: pd.DataFrame
    packs: pd.DataFrame
    term_costs: tuple[TermCost, ...]
    profit_without_fetching: float | None
    weeks_lately: float | None
    notes: tuple[Note, ...]
    sale_weeks_lately: float = 0.0
    counts_lost_sales: bool = False

    @property
    def ordered_lines(self) -> pd.DataFrame:
        return self.lines[self.lines["units"] > 0]

    @property
    def purchase_order(self) -> pd.DataFrame:
        """What a supplier needs, and none of the evidence."""
        return self.ordered_lines[
            ["style", "size", "units", "sku", "range", "unit_cost", "line_cost", "currency"]
        ]
