"""Demand in the weeks ahead."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from stylesize.chain.tables import with_skus
from stylesize.forecasting.tables import demand_by_cell, demand_by_style
from stylesize.messages import InputError, Note, said_once
from stylesize.model import Market
from stylesize.workflows.basis import Basis

Grouping = Literal["store", "style"]
_NO_FORECAST = Note(
    "warning",
    "This is the history's average week. Its range covers chance alone, and no error in the forecast.",
)


@dataclass(frozen=True, eq=False)
class DemandForecast:
    """`markets` has each range as fitted, and over the weeks."""

    weeks: float
    markets: tuple[tuple[Market, Market], ...]
    notes: tuple[Note, ...]

    def table(self, by: Grouping) -> pd.DataFrame:
        """By store, style and size; or by style for the chain, with the 80% prediction interval."""
        if by not in ("store", "style"):
            raise InputError(f"A forecast cannot be by '{by}'. Choose 'store' or 'style'.")
        parts = [
            demand_by_style(ahead, self.weeks).round(2)
            if by == "style"
            else with_skus(demand_by_cell(ahead, self.weeks).round(4).query("demand > 0"), fitted)
            for fitted, ahead in self.markets
        ]
        return pd.concat(parts, ignore_index=True)


def forecast(basis: Basis, weeks: float) -> DemandForecast:
    markets = tuple((fitted, basis.forecast_for(fitted, weeks)) for fitted in basis.ranges)
    notes = {
        fitted.name: ahead.notes[len(fitted.notes) :] if ahead.spread else (_NO_FORECAST,)
        for fitted, ahead in markets
    }
    return DemandForecast(weeks, markets, tuple(said_once(notes)))
