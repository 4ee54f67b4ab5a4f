"""Demand in the weeks ahead."""

from dataclasses import dataclass
from typing import Literal, get_args

import pandas as pd

from stylesize.chain.tables import with_skus
from stylesize.forecasting import Adjustments
from stylesize.forecasting.tables import demand_by_cell, demand_by_style, demand_by_week, weekly_shares
from stylesize.messages import InputError, Note, said_once
from stylesize.model import Market
from stylesize.workflows.basis import Basis

Grouping = Literal["store", "style", "week"]
_NO_FORECAST = Note(
    "warning",
    "This is the history's average week. Its likely range covers chance alone, not forecast error.",
)


@dataclass(frozen=True, eq=False)
class DemandForecast:
    """`markets` has each range as fitted, and over the weeks. The `adjustments` go by range."""

    weeks: float
    markets: tuple[tuple[Market, Market], ...]
    notes: tuple[Note, ...]
    adjustments: dict[str, Adjustments]

    def table(self, by: Grouping) -> pd.DataFrame:
        """By store, style and size; by style for the chain, with its interval; or by week."""
        if by not in get_args(Grouping):
            raise InputError(f"A forecast cannot be by '{by}'. Choose 'store', 'style' or 'week'.")
        return pd.concat([self._part(by, fitted, ahead) for fitted, ahead in self.markets], ignore_index=True)

    def _part(self, by: Grouping, fitted: Market, ahead: Market) -> pd.DataFrame:
        if by == "style":
            return demand_by_style(ahead, self.weeks).round(2)
        if by == "week":
            shares = weekly_shares(fitted, self.weeks, self.adjustments[fitted.name])
            return demand_by_week(ahead, self.weeks, shares).round(4).query("demand > 0")
        return with_skus(demand_by_cell(ahead, self.weeks).round(4).query("demand > 0"), fitted)


def forecast(basis: Basis, weeks: float) -> DemandForecast:
    """All that shoppers will want, also of the styles that are being cleared."""
    markets = tuple((each, basis.forecast_for(each, weeks, running_markdowns=True)) for each in basis.ranges)
    notes = {
        fitted.name: ahead.notes[len(fitted.notes) :] if ahead.spread else (_NO_FORECAST,)
        for fitted, ahead in markets
    }
    adjustments = {fitted.name: basis.adjustments(fitted) for fitted in basis.ranges}
    return DemandForecast(weeks, markets, tuple(said_once(notes)), adjustments)
