"""Internal. One function for each decision, which the page, the command, Python and the backtest all call."""

from stylesize.workflows.allocating import AllocationTerms, allocation_problem
from stylesize.workflows.basis import Basis
from stylesize.workflows.buying import buy
from stylesize.workflows.demand import DemandForecast, forecast
from stylesize.workflows.replenishing import replenish, week_problems
from stylesize.workflows.store_plan import Setup, set_up, store_problem

__all__ = [
    "AllocationTerms",
    "Basis",
    "DemandForecast",
    "Setup",
    "allocation_problem",
    "buy",
    "forecast",
    "replenish",
    "set_up",
    "store_problem",
    "week_problems",
]
