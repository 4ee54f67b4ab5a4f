"""From an estimate and a scenario to the problem that gets planned."""

from dataclasses import dataclass, replace

import numpy as np

from stylesize.arrays import Floats
from stylesize.chain import Cluster, cluster_stores, stock_on_hand
from stylesize.estimation import RangeFit
from stylesize.forecasting import recent_rate, weeks_ahead
from stylesize.history import RangeHistory
from stylesize.messages import InputError, Note
from stylesize.model import Market, Store
from stylesize.planning import Problem, Rules
from stylesize.whatif.own_plans import cells_of
from stylesize.whatif.pricing import Pricing
from stylesize.whatif.scenario import Scenario

CLUSTER_PREFIX = "Cluster: "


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


def places_of(market: Market) -> dict[str, Store]:
    """The clusters and stores that can be planned, by name."""
    clusters = cluster_stores(market) if len(market.stores) > 2 else ()
    named = {f"{CLUSTER_PREFIX}{cluster.name}": cluster.store for cluster in clusters if len(clusters) > 1}
    return named | {store.name: store for store in market.stores}


def chain_market(
    market: Market, pricing: Pricing, scenario: Scenario, start: float = 0.0, *, need_money: bool = True
) -> Market:
    """The market and its stores over the scenario's weeks from week `start`, with its β and what-ifs."""
    return scenario.changes.applied_to(_ahead(market, pricing, scenario, start, need_money), scenario.weeks)


def _ahead(market: Market, pricing: Pricing, scenario: Scenario, start: float, need_money: bool) -> Market:
    market = pricing.ready_to_plan(market) if need_money else pricing.filled_in(market)
    if scenario.beta is not None:
        market = market.with_beta(scenario.beta)
    # A what-if on a past season's weeks takes the forecast's place.
    adjustments = replace(scenario.ahead, average=True) if scenario.changes.first_period else scenario.ahead
    return weeks_ahead(market, scenario.weeks, start=start, adjustments=adjustments)


def set_up(fit: RangeFit, history: RangeHistory, pricing: Pricing, scenario: Scenario) -> Setup:
    market, cluster = (
        _ahead(fit.market, pricing, scenario, 0.0, True),
        _cluster_named(fit.market, scenario.place or ""),
    )
    place = (_place_in(market, scenario.place, cluster),) if scenario.place else ()
    members = cluster.members if cluster else tuple(store.name for store in place)
    market = scenario.changes.applied_to(replace(market, stores=place), scenario.weeks)
    rules = _rules(market, history, scenario)
    if market.stores:
        market = market.at_store(market.stores[0])
    if scenario.rules.only_for(market) != scenario.rules:
        market = market.noting(
            Note("warning", "Some rules name styles or sizes that this plan lacks, and are idle.")
        )
    visitors = market.weekly_visitors * scenario.weeks
    problem = Problem(market, visitors, leftover_value=scenario.leftover_value, rules=rules)
    return Setup(scenario, fit, problem, recent_rate(fit.market.forecast, market.styles, members))


def _cluster_named(market: Market, place: str) -> Cluster | None:
    """Clusters come from the estimate, so that no lever moves them."""
    clusters = cluster_stores(market) if place.startswith(CLUSTER_PREFIX) else ()
    return next((cluster for cluster in clusters if place == f"{CLUSTER_PREFIX}{cluster.name}"), None)


def _place_in(ahead: Market, place: str, cluster: Cluster | None) -> Store:
    if cluster is None:
        return ahead.store(place)
    members = [ahead.store(name) for name in cluster.members]
    members = [store for store in members if np.any(store.appeal)] or members
    visitors = np.array([store.weekly_visitors for store in members])
    average = replace(cluster.store, weekly_visitors=float(visitors.mean()))
    if ahead.spread is None:
        return average
    taste = np.average([store.appeal for store in members], axis=0, weights=visitors)
    return replace(average, selling_rate=1.0, taste=taste)


def _rules(market: Market, history: RangeHistory, scenario: Scenario) -> Rules:
    rules = scenario.rules.only_for(market)
    if not scenario.top_up:
        return rules
    count = stock_on_hand(history, market)
    if count is None or scenario.place not in history.stores:
        raise InputError(
            "A top-up order is for one store with a stock count. "
            "Pick a store, or switch the top-up off under Rules."
        )
    return replace(rules, on_hand=cells_of(market, count[0]))
