from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import nbinom, poisson

from stylesize.chain import Cancelled
from stylesize.chain.replenishing import (
    Overrides,
    ShippingTerms,
    TransferTerms,
    WeekProblem,
    blocks,
    replenish,
)
from stylesize.chain.replenishing.lines import OVERRIDE
from stylesize.forecasting import Adjustments, fit
from stylesize.messages import InputError
from stylesize.range_forecast import Spread
from stylesize.simulation.synthetic import generate_history, synthetic_market
from testkit.notes import figures
from testkit.planning_markets import sparse_chain
from testkit.weekly_optimum import expected_units, our_policy, random_tiny_case
from tests.chain.replenishing.weeks import one_style, planned, sent, units_of


@pytest.mark.parametrize("seed", [1, 2, 4, 5, 10, 11, 14, 22, 23, 33, 35, 58])
def test_tiny_cases_are_within_one_percent_of_the_exact_optimum(seed):
    case = random_tiny_case(seed)
    assert 0.99 <= expected_units(*case, our_policy(case[0])) / expected_units(*case) <= 1 + 1e-9


def test_in_the_last_week_a_unit_goes_if_its_chance_of_sale_beats_the_handling():
    problem = one_style([3, 0.5], [[1], [0]], [50], weeks=1, terms={"handling": 0.1})
    assert sent(problem) == [[poisson.isf(0.1, 3) - 1], [poisson.isf(0.1, 0.5)]]


def test_the_forecasts_spread_deepens_the_stock_as_a_negative_binomial_does():
    problem = one_style([6], [[0]], [50], weeks=1, terms={"handling": 0.06})
    unsure = replace(problem, market=replace(problem.market, spread=Spread(0, [0], [0.5])))
    assert sent(unsure) == [[nbinom.isf(0.06, 2, 2 / (2 + 6))]] != sent(problem)


@pytest.mark.parametrize("demand", [300, 5000])
def test_a_large_flow_gets_about_its_quantile(demand):
    [[units]] = sent(one_style([demand], [[0]], [10**6], weeks=1, terms={"handling": 0.5}))
    assert units == pytest.approx(poisson.median(demand / (1 + demand / 10_000)), rel=0.05)


def test_scarce_stock_is_held_back_while_there_is_another_shipment():
    over_eight_weeks = np.sum(sent(one_style([2] * 4, [[0]] * 4, [64], weeks=8)))
    assert 8 < over_eight_weeks <= 32  # 8 sell in a week
    assert np.sum(sent(one_style([16] * 4, [[0]] * 4, [64], weeks=1))) == 64


def test_the_last_few_units_of_a_slow_size_go_at_once_to_the_best_stores():
    demand = np.linspace(0.01, 0.05, 30)
    units = np.ravel(sent(one_style(demand, [[0]] * 30, [3], weeks=12)))
    assert units.sum() == 3 and not units[:25].any()


def test_a_unit_goes_where_no_neighbour_can_stand_in_for_it():
    def to_each_store(beta):
        return [run[1] for run in sent(one_style([1.1, 1], [[3, 0, 3], [0, 0, 0]], [0, 1, 0], 1, beta=beta))]

    assert (to_each_store(0.0), to_each_store(0.5)) == ([1, 0], [0, 1])


def test_stock_in_transit_counts_as_stock():
    coming = one_style([3, 3], [[0], [1]], [60], in_transit=np.array([[[4]], [[0]]]))
    assert sent(coming) == sent(one_style([3, 3], [[4], [1]], [60]))


def test_shoppers_lost_during_the_lead_time_are_not_shipped_for():
    def units(on_hand, weeks, lead_time):
        return sent(
            one_style([10], [[on_hand]], [99], weeks, terms={"lead_time": lead_time, "handling": 0.5})
        )

    # An empty or nearly empty store needs one week's sales; a full one keeps 30 - 20 of its own.
    assert units(0, 3, 2) == units(5, 3, 2) == units(0, 1, 0) == [[10]]
    assert units(30, 3, 2) == [[0]]


def test_shipments_further_apart_are_as_if_weeks_were_longer():
    fortnightly = one_style([1, 2], [[0], [1]], [14], weeks=6, terms={"weeks_between": 2})
    assert sent(fortnightly) == sent(one_style([2, 4], [[0], [1]], [14], weeks=3))


def test_an_override_is_kept_and_the_rest_is_planned_around_it():
    problem = one_style([5, 0.1], [[0], [0]], [4], weeks=1)
    plan = planned(problem, None, Overrides({("S1", "A", "6"): 3}))
    assert plan.shipments[["store", "units"]].values.tolist() == [["S0", 1], ["S1", 3]]
    ours, the_planners = plan.shipments["why"]
    assert figures(ours) == [round(100 * (1 - np.exp(-5)))] and the_planners == OVERRIDE
    vetoed = planned(problem, None, Overrides({("S0", "A", "6"): 0}))
    assert vetoed.to_send["store"].tolist() == ["S1"] and len(vetoed.shipments) == 2
    with pytest.raises(InputError, match=r"5 of 'A' in size '6'.* 4"):
        planned(problem, None, Overrides({("S1", "A", "6"): 5}))


def test_a_store_gets_a_style_that_it_does_not_carry_only_when_asked_and_as_a_run():
    life = np.ones((1, 3, 3))
    life[:, 0, 0] = life[:, :, 2] = 0
    truth = synthetic_market(styles=3, sizes=5, stores=3, total_attraction=0.002)
    market = fit(generate_history(truth, weeks=8, life=life).history).ranges[0].market
    empty = np.zeros((3, *market.shape), int)

    def to_first_store(supply, **asked):
        problem = WeekProblem(
            market, ShippingTerms(6), empty, empty[0] + supply, adjustments=Adjustments(**asked)
        )
        lines = planned(problem).shipments
        return lines[(lines["store"] == "001") & (lines["style"] == "S1")]

    assert to_first_store(90).empty
    opened = to_first_store(90, everywhere=("S1",))
    assert len(opened) >= 3 and opened["why"].str.startswith("Opens the style").all()
    assert to_first_store([0, 0, 90, 0, 0], everywhere=("S1",)).empty


def test_warehouse_stock_that_no_store_sells_is_listed_and_stays():
    market = sparse_chain(3, 8, 3, carried=0.3)
    unsold = [j for j in range(8) if not any(store.taste[j] for store in market.stores)]
    problem = WeekProblem(market, ShippingTerms(4), np.zeros((3, 8, 3), int), np.full((8, 3), 5))
    plan = planned(problem)
    assert unsold and plan.idle["style"].tolist() == [market.styles[j] for j in unsold]
    assert plan.idle["units"].sum() == 15 * len(unsold)
    assert not units_of(plan.shipments, problem)[:, unsold].any()


def test_the_plan_is_the_same_in_any_number_of_blocks_and_threads(monkeypatch):
    rng = np.random.default_rng(0)
    stock, supply = rng.poisson(1, (6, 12, 5)), rng.poisson(3, (12, 5))
    problem, terms = (
        WeekProblem(sparse_chain(6, carried=0.8), ShippingTerms(5), stock, supply),
        TransferTerms(5),
    )
    whole = planned(problem, terms)
    monkeypatch.setattr(blocks, "_ROWS_PER_BLOCK", 10)
    split = replenish([problem], terms, workers=2)
    assert len(whole.shipments) and len(whole.transfers)
    assert whole.shipments.equals(split.shipments) and whole.transfers.equals(split.transfers)


def test_a_run_can_be_cancelled():
    with pytest.raises(Cancelled):
        replenish([one_style([1], [[0]], [1])], cancelled=lambda: True)


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ({"lead_time": 4}, "nothing would arrive"),
        ({"weeks_between": 0}, "apart"),
        ({"handling": 1}, "under 1"),
    ],
)
def test_impossible_terms_are_refused(terms, said):
    with pytest.raises(InputError, match=said):
        ShippingTerms(4, **terms)


def test_a_dask_cluster_gives_the_same_plan():
    distributed = pytest.importorskip("distributed")
    problem, terms = one_style([0.1, 2], [[3, 0], [0, 0]], [0, 4]), TransferTerms(5)
    settings = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, processes=False, **settings) as cluster:
        plan = replenish([problem], terms, scheduler=cluster.scheduler_address)
    here = planned(problem, terms)
    assert len(plan.transfers) and plan.transfers.equals(here.transfers)
    assert len(plan.shipments) and plan.shipments.equals(here.shipments)
