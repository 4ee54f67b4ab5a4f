"""Each decision once, on a tiny synthetic chain, so that its kernels are compiled and kept on disk.

python -m stylesize.ui.shell.rehearsal
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stylesize import api
from stylesize.chain import ChainProblem, Packs, allocate
from stylesize.forecasting import fit
from stylesize.planning import Problem, evaluate
from stylesize.simulation.synthetic import generate_history, history_table, synthetic_market
from stylesize.whatif import Pricing, Scenario, score_policies
from stylesize.workflows import set_up

_WEEKS = 8
_VISITORS_FOR_WAVES = 1e9  # too many to simulate one by one


def rehearse(after_each: Callable[[str], None] = lambda _: None) -> None:
    """In the order of the pages: the demo, Stock plan, Estimate, Buy, Replenish, and their extras."""
    history = generate_history(synthetic_market(styles=4, stores=3), weeks=12).history
    sales_alone = replace(history, ranges=(replace(history.ranges[0], opening=None),))  # it needs no kernel
    (fitted,) = fit(sales_alone).ranges
    market = fitted.market

    score_policies(set_up(fitted, Pricing(), Scenario(fitted.name)).problem, ("recommended", "ip"))
    after_each("Stock plan")
    estimate = fit(history)
    after_each("Estimate")
    api.buy(estimate.model, _WEEKS, leftover_value=0.5)
    after_each("Buy")
    warehouse = history_table(history)[["style", "size"]].drop_duplicates().assign(units=5)
    api.replenish(estimate.model, warehouse=warehouse, weeks_left=_WEEKS, transfer_cost=1.0, workers=1)
    after_each("Replenish")

    few = np.full(market.shape, 2)
    allocate(ChainProblem(market, _WEEKS, supply=few), workers=1)
    allocate(ChainProblem(market, _WEEKS, packs=Packs(4, handling_cost=1.0)), workers=1)
    large = synthetic_market(stores=60)  # a large chain's search has a kernel of its own
    allocate(ChainProblem(large, 1, supply=np.full(large.shape, 2)), workers=1)
    evaluate(Problem(market, _VISITORS_FOR_WAVES), few, seasons=2)
    after_each("Everything")


if __name__ == "__main__":
    rehearse()
