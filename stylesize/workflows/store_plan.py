"""One store's problem, which the paper's policies plan."""

from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Floats
from stylesize.estimation import RangeFit
from stylesize.forecasting import recent_rate
from stylesize.inventory import NOTHING_KNOWN, ON_HAND, Inventory, Stock
from stylesize.messages import InputError, Note
from stylesize.model import Market, Model
from stylesize.planning import Problem, Rules
from stylesize.whatif import Pricing, Scenario, cells_of
from stylesize.whatif.places import cluster_named, place_in
from stylesize.workflows.basis import Basis
from stylesize.workflows.store_files import in_one_store

_WEEKS_FOR_VISITORS = 52  # at most: a year's average week stands for any longer time


@dataclass(frozen=True, eq=False)
class Setup:
    """`recent_rate` is what one such store has lately sold in a week, where the estimate knows."""

    scenario: Scenario
    fit: RangeFit
    problem: Problem
    recent_rate: float | None = None

    @property
    def market(self) -> Market:
        return self.problem.market

    @property
    def sales_curve(self) -> Floats:
        """Over the market's sizes: an added size has sold nothing."""
        shares = dict(zip(self.fit.market.sizes, self.fit.sales_curve, strict=True))
        return np.array([shares.get(size, 0.0) for size in self.market.sizes])


def store_problem(
    basis: Basis,
    fitted: Market,
    place: str | None,
    *,
    weeks: float | None = None,
    visitors: float | None = None,
    leftover_value: float,
    rules: Rules,
    on_hand: Stock | None = None,
) -> Problem:
    """For a store or a cluster, or with no `place` the average store, over `weeks` or so many `visitors`.

    The `rules` are taken as they are, so each must name styles and sizes of the range.
    """
    what_if, horizon = basis.what_if(fitted), weeks or _weeks_of(visitors, basis, fitted, place)
    market = basis.forecast_for(basis.priced(fitted, needs_money=True), horizon)
    stores = (place_in(market, place, cluster_named(fitted, place)),) if place else ()
    market = what_if.changes.applied_to(replace(market, stores=stores), horizon)
    if market.stores:
        market = market.at_store(market.stores[0])
    if on_hand:
        rules = replace(rules, on_hand=cells_of(market, in_one_store(on_hand, market, place)))
    shoppers = visitors * what_if.ahead.lift if visitors else horizon * market.weekly_visitors
    return Problem(market, shoppers, leftover_value=leftover_value, rules=rules)


def set_up(
    fit: RangeFit, pricing: Pricing, scenario: Scenario, inventory: Inventory = NOTHING_KNOWN
) -> Setup:
    """A scenario's problem. Its rules outlast the data, so those that no longer apply are idle."""
    basis = Basis(Model((fit.market,)), pricing=pricing, what_ifs={fit.name: scenario.what_if})
    count = inventory.get(ON_HAND) if scenario.top_up else None
    if scenario.top_up and (count is None or scenario.place not in fit.market.store_names):
        raise InputError(
            "A top-up order is for one store with a stock count. "
            "Pick a store, or switch the top-up off under Rules."
        )
    problem = store_problem(
        basis,
        fit.market,
        scenario.place,
        weeks=scenario.weeks,
        leftover_value=scenario.leftover_value,
        rules=Rules(),
        on_hand=count and count.split([str(scenario.place)])[0],
    )
    market, rules = problem.market, scenario.rules.only_for(problem.market)
    if rules != scenario.rules:
        market = market.noting(
            Note("warning", "Some rules name styles or sizes that this plan lacks, and are idle.")
        )
    if count:
        rules = replace(rules, on_hand=problem.rules.on_hand)
    cluster = cluster_named(fit.market, scenario.place or "")
    members = cluster.members if cluster else tuple(filter(None, [scenario.place]))
    lately = recent_rate(fit.market.forecast, market.styles, members)
    return Setup(scenario, fit, replace(problem, market=market, rules=rules), lately)


def _weeks_of(visitors: float | None, basis: Basis, fitted: Market, place: str | None) -> float:
    """How far ahead to forecast for so many visitors."""
    assert visitors is not None
    if basis.what_if(fitted).ahead.total:
        raise InputError("--total and --visitors both set the demand. Give --weeks instead of --visitors.")
    weekly = fitted.store(place).weekly_visitors if place else fitted.weekly_visitors
    return min(visitors / weekly, _WEEKS_FOR_VISITORS)
