"""Internal. This week's shipments from the warehouse, transfers between stores, and broken size runs.

It is one warehouse and many stores, with lost sales and no more supply. Each unit is valued by a one-step
lookahead: a store's later weeks are a small dynamic program at a shadow price for the warehouse's stock (a
Lagrangian relaxation), and a unit is sent if it is worth more in the store than that price. In the order of
the method:

1. What is to be decided. `problem` holds the stock and the terms, `demand` the forecast by store and style,
   and `range_week` the planner's overrides and rules.
2. The value function. `kernels.run_demand` adds the shoppers who take the next size, `kernels.future`
   tabulates a store's future requests, and `kernels.unit_values` finds the shadow price and a unit's worth.
3. Shipments, by marginal analysis: `kernels.shipping`. `kernels.bundles` keeps the rules.
4. Transfers, by greedy matching: `kernels.moving`. `routes` prunes them to the route limits.
   `deciding` runs steps 2 to 4 as tasks, on `blocks` of styles.
5. The result. `lines` gives each line its reason, `broken_runs` prices the holes, and `results` joins them.

`levels` gives reorder points and order-up-to levels, and `editing` types over a plan's lines. What the method
assumes is in `kernels.constants`, and docs/method/replenishment.md describes it.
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
