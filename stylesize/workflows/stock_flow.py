"""Weekly sales, stock and intake (a WSSI): what becomes of the chain's stock if demand is as forecast."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stylesize.arrays import Floats
from stylesize.choice import weekly_demand
from stylesize.forecasting.tables import weekly_shares
from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, WAREHOUSE
from stylesize.model import Market
from stylesize.workflows.basis import Basis, weeks_until_due
from stylesize.workflows.demand import forecast

FIGURES = ["opening", "receipts", "sales", "closing", "lost"]
_RUN_OUT = 0.5  # of a week's demand met: a style's last odd sizes can linger for months


@dataclass(frozen=True, eq=False)
class StockFlow:
    """`lines` has a row for each `style` and `week`, with its `range` and the `FIGURES` in units."""

    lines: pd.DataFrame

    def by_week(self, style: str | None = None) -> pd.DataFrame:
        """The `FIGURES` by week, for one style or for all."""
        lines = self.lines if style is None else self.lines[self.lines["style"] == style]
        return lines.groupby("week", sort=False)[FIGURES].sum()

    @property
    def by_style(self) -> pd.DataFrame:
        """Over all the weeks, with the week in which each `runs_out`, if any. The most lost come first."""
        lines = self.lines
        totals = lines.groupby("style", sort=False).agg(
            opening=("opening", "first"),
            receipts=("receipts", "sum"),
            sales=("sales", "sum"),
            closing=("closing", "last"),
            lost=("lost", "sum"),
        )
        short = lines[lines["sales"] < _RUN_OUT * (lines["sales"] + lines["lost"])]
        totals["runs_out"] = short.groupby("style")["week"].first()
        return totals.sort_values("lost", ascending=False, kind="stable").reset_index()


def stock_flow(basis: Basis, weeks: int) -> StockFlow:
    """Each size's stock serves the whole chain, and a shopper whose size is out is lost."""
    ahead = forecast(basis, weeks)
    parts = [_range_flow(basis, fitted, market, weeks) for fitted, market in ahead.markets]
    names = list(weekly_shares(basis.ranges[0], weeks, basis.adjustments(basis.ranges[0])).columns)
    return StockFlow(pd.concat([*parts, *_new_styles(basis, list(map(str, names)))], ignore_index=True))


def weeks_to_last_delivery(basis: Basis) -> int:
    """Whole weeks from the end of the history to the latest due date on order or in transit."""
    coming = (stock for kind in (IN_TRANSIT, ON_ORDER) if (stock := basis.inventory.get(kind)))
    return int(max((weeks_until_due(stock, basis.ranges[0]).max(initial=0) for stock in coming), default=0))


def _new_styles(basis: Basis, weeks: list[str]) -> Iterator[pd.DataFrame]:
    """Those on order with no history. They have no forecast, so their stock only builds up."""
    if (ordered := basis.inventory.get(ON_ORDER)) is None:
        return
    known = [style for market in basis.model.ranges for style in market.styles]
    week = np.maximum(weeks_until_due(ordered, basis.ranges[0]), 0).astype(int)
    lines = ordered.lines.assign(week=week)[~ordered.lines["style"].isin([*known, ""]) & (week < len(weeks))]
    for style, own in lines.groupby("style", observed=True):
        receipts = np.bincount(own["week"], own["units"], len(weeks))
        closing = receipts.cumsum()
        figures = {
            "opening": closing - receipts,
            "receipts": receipts,
            "sales": 0.0,
            "closing": closing,
            "lost": 0.0,
        }
        yield pd.DataFrame({"week": weeks, "style": style, "range": "", **figures})


def demand_by_week(basis: Basis, fitted: Market, ahead: Market, weeks: int) -> tuple[list[str], Floats]:
    """The weeks' names, and the chain's demand as weeks by styles by sizes."""
    shares = weekly_shares(fitted, weeks, basis.adjustments(fitted))
    whole = weeks * weekly_demand(ahead).sum(axis=0)
    return [str(name) for name in shares.columns], shares.to_numpy().T[:, :, None] * whole


def _range_flow(basis: Basis, fitted: Market, ahead: Market, weeks: int) -> pd.DataFrame:
    names, demand = demand_by_week(basis, fitted, ahead, weeks)
    stock, receipts = np.zeros(fitted.shape), np.zeros(demand.shape)
    for kind in (ON_HAND, WAREHOUSE):
        if held := basis.inventory.get(kind):
            stock += held.by_size(fitted)
    for kind in (IN_TRANSIT, ON_ORDER):
        if coming := basis.inventory.get(kind):
            due = np.maximum(np.floor(weeks_until_due(coming, fitted)), 0).astype(int)
            for week in np.unique(due[due < weeks]):
                receipts[week] += coming.by_size(fitted, due == week)
    rows = []
    for name, wanted, arriving in zip(names, demand, receipts, strict=True):
        sales = np.minimum(stock + arriving, wanted)
        closing = stock + arriving - sales
        figures = zip(FIGURES, (stock, arriving, sales, closing, wanted - sales), strict=True)
        totals = {figure: units.sum(axis=1) for figure, units in figures}
        rows.append(pd.DataFrame({"week": name, "style": fitted.styles, "range": fitted.name, **totals}))
        stock = closing
    lines = pd.concat(rows, ignore_index=True)
    return lines[lines.groupby("style")[FIGURES].transform("sum").any(axis=1)]
