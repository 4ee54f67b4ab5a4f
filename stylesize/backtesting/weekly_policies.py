"""The policies of a weekly backtest: ours, and the planner's rule of weeks of cover."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from stylesize import workflows
from stylesize.arrays import Floats, Ints
from stylesize.backtesting.cuts import first_days
from stylesize.backtesting.spreadsheet_rules import RateOfSaleRule, Spreadsheet, rationed
from stylesize.backtesting.weekly_season import WeekMoves, WeeksSoFar
from stylesize.chain.replenishing import ShippingTerms
from stylesize.chain.replenishing.deciding import moves_of
from stylesize.forecasting.building import forecast_of
from stylesize.inventory import ON_HAND, WAREHOUSE, Inventory, Stock
from stylesize.inventory.stock import LABELS
from stylesize.model import Market, Model
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workflows import Basis

_SLIVER = 1e-6  # of a unit, which is no reason to send another: times in stock are in single precision
_LATELY, _EVER = RateOfSaleRule(4, in_stock=True), RateOfSaleRule(math.inf, in_stock=True)


def our_moves(known: WeeksSoFar, transfer_cost: float | None = None) -> WeekMoves:
    """The forecast is made anew each week; the size curves and β stay as they were when the season began."""
    market = replace(known.market, forecast=forecast_of(known.history, known.market))
    in_stores = _as_stock(known.shelf, known.calendar.stores, market)
    inventory = Inventory({ON_HAND: in_stores, WAREHOUSE: _as_stock(known.warehouse[None], ("",), market)})
    terms = ShippingTerms(known.weeks_left, weeks_between=known.weeks_between)
    settings = WeekSettings(terms, transfer_cost=transfer_cost)
    (problem,) = workflows.week_problems(Basis(Model((market,)), inventory), settings)
    return WeekMoves(*moves_of(problem, settings.transfer_terms()))


def weeks_of_cover(known: WeeksSoFar, cover: float, rounds_up: bool = True) -> WeekMoves:
    """Fill each store to so many weeks of its sales per day in stock."""
    target = rate_in_stock(known) * min(cover, known.weeks_left)
    target = np.ceil(target - _SLIVER) if rounds_up else np.rint(target)
    return WeekMoves(rationed(np.maximum(target - known.shelf, 0), known.warehouse))


def rate_in_stock(known: WeeksSoFar) -> Floats:
    """Stores by styles by sizes: weekly sales lately, or at any time where there was no stock lately."""
    sheet = Spreadsheet(known.history, int(first_days(known.calendar)[len(known.sold)]))
    had_stock = sheet.weeks_counted(_LATELY) > 0
    return np.where(had_stock[:, :, None], sheet.weekly_demand(_LATELY), sheet.weekly_demand(_EVER))


def _as_stock(units: Ints, locations: tuple[str, ...], market: Market) -> Stock:
    """From locations by styles by sizes. The lines are unique, so they need none of `Stock.of`'s grouping."""
    cells = np.nonzero(units)
    blank = np.zeros_like(cells[0])
    columns = zip(
        LABELS, (*cells, blank, blank), (locations, market.styles, market.sizes, [""], [""]), strict=True
    )
    lines = pd.DataFrame({label: pd.Categorical.from_codes(codes, names) for label, codes, names in columns})
    in_files = dict(zip(locations, units.sum(axis=(1, 2)).tolist(), strict=True))
    return Stock("The backtest", lines.assign(units=units[cells]), in_files)
