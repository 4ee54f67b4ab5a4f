"""This week's shipments from the warehouse, transfers between stores, and broken runs.

The stages, in order: problem, demand, range_week (overrides and rules), blocks and kernels (the search),
deciding (tasks) and routes, and lines, broken_runs and results. levels has min and max levels, and
editing types over a plan's lines.
docs/method/replenishment.md has the method.
"""

from stylesize.chain.replenishing.deciding import replenish
from stylesize.chain.replenishing.levels import stock_levels
from stylesize.chain.replenishing.problem import Overrides, ShippingTerms, TransferTerms, WeekProblem
from stylesize.chain.replenishing.results import WeekPlan

__all__ = [
    "Overrides",
    "ShippingTerms",
    "TransferTerms",
    "WeekPlan",
    "WeekProblem",
    "replenish",
    "stock_levels",
]
