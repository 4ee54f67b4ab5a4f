from dataclasses import replace

import numpy as np
import pytest

from stylesize.choice import style_curves
from stylesize.estimation import fit_markets
from stylesize.estimation.parameters import boundary_p_value
from stylesize.model import Period, ShopperType
from stylesize.simulation.synthetic import Stocking, generate_history
from tests.estimation.histories import chain, curve_error, fitted, noted, range_of, small_chain, traded

pytestmark = pytest.mark.filterwarnings("error")


def assert_within_noise(found, truth):
    """Within three standard errors, themselves small. The benchmark measures the bias over seeds."""
    beta_error = (found.substitution.interval.high - found.market.beta) / 1.96
    share_errors = (found.share_high - found.market.size_shares) / 1.96
    assert found.converged and beta_error < 0.035 and share_errors.max() < 0.003
    assert abs(found.market.beta - truth.beta) < 3 * beta_error
    assert (np.abs(found.market.size_shares - truth.size_shares) < 3 * share_errors).all()


@pytest.mark.parametrize("beta", [0.0, 0.3, 0.6, 1.0])
def test_recovers_the_truth_when_unlike_stores_sell_fast(beta):
    made = generate_history(chain(beta, stores=60), weeks=33, local_taste=0.3)
    found = fitted(made.history.ranges[0])
    assert found.converged and found.substitution.estimated
    assert found.market.beta == pytest.approx(beta, abs=0.05)
    assert curve_error(found.market.size_shares, made.truth.size_shares) < 0.6
    assert found.demand.total.sum() == pytest.approx(made.demand, rel=0.03)
    assert found.demand.lost.sum() == pytest.approx(made.lost_units, rel=0.05)
    assert (found.substitution.p_value < 0.01) == (beta > 0)


@pytest.mark.parametrize(
    ("how", "withheld"),
    [
        ({}, ["visitors"]),
        ({"weeks_per_period": 4, "stocking": Stocking(depth=4)}, []),
        ({"stocking": Stocking(delivery_time=0.3)}, []),
        ({"stocking": Stocking(delivery_time=0.6)}, ["received"]),
        ({"stocking": Stocking(delivery_time=0.1)}, ["received", "closing"]),
        ({"stocking": Stocking(delivery_time=0.3, records_time_in_stock=True)}, []),
        ({"stocking": Stocking(records_time_in_stock=True)}, ["opening"]),
    ],
)
def test_recovers_the_truth_from_each_kind_of_record(how, withheld):
    made = generate_history(chain(stores=60), weeks=32, **how)
    found = fitted(replace(made.history.ranges[0], **dict.fromkeys(withheld)))
    assert_within_noise(found, made.truth)
    assert found.demand.total.sum() == pytest.approx(made.demand, rel=0.03)
    weekly = found.market.weekly_visitors * found.market.attraction.sum()
    assert weekly == pytest.approx(4000 * 0.04, rel=0.04)


def test_the_market_is_normalised_and_recovers_stores_styles_and_season():
    season = (Period("a", 1, 1.5, 1.2), Period("b", 1, 0.5, 0.4))
    truth = replace(chain(), season=season)
    history = traded(truth, stocking=Stocking(depth=3))
    found = fitted(history)
    market = found.market
    rates = np.array([store.selling_rate for store in market.stores])
    assert np.average(rates, weights=history.visitors.sum(axis=1)) == pytest.approx(1)
    by_period = [period.selling_rate for period in market.season]
    assert np.average(by_period, weights=history.visitors.sum(axis=0)) == pytest.approx(1)
    assert market.weekly_visitors == pytest.approx(history.visitors.mean())
    assert rates == pytest.approx([store.selling_rate for store in truth.stores], rel=0.1)
    assert market.attraction == pytest.approx(truth.attraction, rel=0.12)
    assert found.seasonality == pytest.approx([1.8, 0.2] * 10, rel=0.12)


def test_the_assumed_buying_rate_sets_the_visitors():
    history = replace(small_chain().history.ranges[0], visitors=None)
    found = fitted(history, buying_rate=0.05)
    assert found.market.weekly_visitors == pytest.approx(history.sold.sum() / 100 / 0.05, rel=0.01)
    assert not found.visitors_counted and noted(found, "visitors") == ("assumption", 5)


def test_a_wrong_buying_rate_is_inside_the_intervals():
    truth = chain(stores=60, total_attraction=0.09)
    history = traded(truth, weeks=33)
    counted, found = fitted(history), fitted(replace(history, visitors=None))
    assert found.share_high[3] - found.share_low[3] > 1.3 * (counted.share_high[3] - counted.share_low[3])
    assert ((found.share_low < truth.size_shares) & (truth.size_shares < found.share_high)).sum() >= 6


def test_recovers_a_market_where_many_visitors_buy():
    made = generate_history(chain(stores=60, total_attraction=1.0, weekly_visitors=300), weeks=20)
    found = fitted(made.history.ranges[0])
    assert_within_noise(found, made.truth)
    assert found.market.attraction.sum() == pytest.approx(1.0, rel=0.05)
    assert found.demand.total.sum() == pytest.approx(made.demand, rel=0.03)
    assert found.demand.other_style.sum() > 0.2 * found.demand.lost.sum()


def test_intervals_cover_the_truth_about_as_often_as_they_say():
    beta_hits, share_hits = [], []
    for seed in range(60):
        truth = chain(stores=12, styles=15, seed=seed)
        found = fitted(generate_history(truth, weeks=15, seed=seed, local_taste=0.3).history.ranges[0])
        beta_hits.append(found.substitution.interval.low <= 0.3 <= found.substitution.interval.high)
        share_hits += list((found.share_low <= truth.size_shares) & (truth.size_shares <= found.share_high))
    assert np.mean(beta_hits) >= 0.9 and 0.9 <= np.mean(share_hits) <= 0.99


def test_the_likelihood_ratio_agrees_with_the_interval():
    substitution = fitted(traded(chain(0.1, stores=40))).substitution
    interval = substitution.interval
    error = (interval.high - interval.estimate) / 1.96
    assert substitution.likelihood_ratio == pytest.approx((interval.estimate / error) ** 2, rel=0.15)


def test_the_test_allows_for_the_boundary():
    assert boundary_p_value(2.7055) == pytest.approx(0.05, abs=1e-4)
    assert boundary_p_value(4.231, both_free=0.25) == pytest.approx(0.05, abs=1e-4)
    assert boundary_p_value(0) == 1


def test_one_unit_sold_at_once_is_no_best_seller():
    history = traded(chain(stores=10, total_attraction=0.005))
    usual = fitted(history).market.attraction
    unit = np.eye(7, dtype=int)[:1]
    rows = np.append(history.store, 9), np.append(history.period, 19), np.append(history.style, 30)
    lucky = range_of(
        *rows,
        np.vstack([history.sold, unit]),
        opening=np.vstack([history.opening, unit]),
        visitors=history.visitors,
    )
    assert usual.mean() < fitted(lucky).market.attraction[30] < 1.5 * usual.mean() < usual.max()


def test_half_size_dips_survive_shrinkage():
    dipped = np.array([0.16, 0.06, 0.22, 0.08, 0.24, 0.07, 0.17])
    truth = replace(chain(stores=0), size_shares=dipped)
    shares = fitted(traded(truth, weeks=12, stocking=Stocking(depth=3, core_bias=0))).market.size_shares
    assert shares[1::2].sum() == pytest.approx(0.21, abs=0.025)


def test_on_thin_data_the_curve_beats_both_planners_methods():
    errors = []
    for seed in range(40):
        truth = chain(stores=3, total_attraction=0.011, seed=seed)
        history = generate_history(truth, weeks=12, seed=seed).history.ranges[0]
        units = history.units_by_size
        curves = fitted(history).market.size_shares, units, units / history.opened_in_stock.sum(axis=0)
        errors.append([curve_error(curve, truth.size_shares) for curve in curves])
    assert np.mean(errors, axis=0).argmin() == 0


@pytest.mark.parametrize("stock_known", [True, False])
def test_store_curves_beat_the_chain_curve_and_each_stores_own(stock_known):
    truth = chain(total_attraction=0.01)
    history = traded(truth, stocking=Stocking(depth=30, refill_chance=1, core_bias=0))
    market = fitted(history if stock_known else replace(history, opening=None)).market
    own = [history.sold[history.store == m].sum(axis=0) for m in range(30)]
    ours, chains, owns = (
        np.mean(
            [curve_error(curve, store.size_shares) for curve, store in zip(curves, truth.stores, strict=True)]
        )
        for curves in ([store.size_shares for store in market.stores], [market.size_shares] * 30, own)
    )
    assert ours < 0.7 * min(chains, owns)


def test_a_store_counts_in_the_ranges_curve_by_its_demand_however_many_styles_it_carries():
    store, style = np.array([0] * 9 + [1]), np.array([*range(9), 0])
    sold = np.array([[3000, 1000]] * 9 + [[1000, 3000]])
    found = fitted(range_of(store, [0] * 10, style, sold, opening=np.full((10, 2), 9000)))
    assert found.market.size_shares == pytest.approx([0.7, 0.3], abs=0.01)


def test_stores_that_are_alike_keep_the_chain_curve():
    market = fitted(traded(chain(curve_spread=0))).market
    assert max(curve_error(store.size_shares, market.size_shares) for store in market.stores) < 1


def test_separate_rates_for_sizing_up_and_down():
    truth = chain(stores=60).with_shopper_types([ShopperType(0.5, "up", 0.55), ShopperType(0.5, "down", 0.1)])
    found = fitted(traded(truth, weeks=33), separate_directions=True)
    up, down = found.market.shopper_types
    assert (up.direction, down.direction) == ("up", "down")
    assert (up.beta, down.beta) == pytest.approx((0.55, 0.1), abs=0.06)
    assert found.substitution.down.high < found.substitution.up.low
    assert found.demand.sized_up.sum() > 3 * found.demand.sized_down.sum()


def test_styles_marked_as_running_small_or_large():
    truth = replace(chain(stores=60), size_shift=np.array([1] * 12 + [-1] * 3 + [0] * 15))
    history = traded(truth, weeks=33)
    found = fitted(history, runs_small=truth.styles[:12], runs_large=truth.styles[12:15])
    assert found.market.size_shift.tolist() == truth.size_shift.tolist()
    assert found.market.beta == pytest.approx(0.3, abs=0.05)
    assert curve_error(found.market.size_shares, truth.size_shares) < 0.6
    assert curve_error(fitted(history).market.size_shares, truth.size_shares) > 2


def test_nobody_switches_between_lanes():
    truth = replace(chain(0.6, stores=60, sizes=8), lanes=(0,) * 4 + (1,) * 4)
    found = fitted(traded(truth, weeks=33))
    assert found.market.beta == pytest.approx(0.6, abs=0.05)
    assert found.demand.sized_up[3] == found.demand.sized_down[4] == 0


def test_size_runs_with_other_shoppers_do_not_pass_for_substitution():
    women = replace(chain(0.4, stores=40), made=np.tile(np.arange(7) >= 2, (30, 1)))
    girls = replace(
        women,
        made=~women.made | (np.arange(7) < 5),
        stores=tuple(replace(store, size_shares=None) for store in women.stores),
    )
    girls = replace(girls, size_shares=np.array([0.1, 0.15, 0.4, 0.25, 0.1, 0, 0]))
    first, second = traded(women), traded(girls)
    store, period, style, sold, opening = (
        np.concatenate([getattr(first, name), getattr(second, name) + 30 * (name == "style")])
        for name in ("store", "period", "style", "sold", "opening")
    )
    order = np.lexsort((style, period, store))
    made = np.vstack([women.made, girls.made])
    found = fitted(
        range_of(store[order], period[order], style[order], sold[order], opening=opening[order], made=made)
    )
    assert found.market.beta == pytest.approx(0.4, abs=0.06)
    for own, truth in zip(np.split(style_curves(found.market), 2), (women, girls), strict=True):
        assert max(curve_error(curve, style_curves(truth)[0]) for curve in own) < 2.5


def test_where_demand_went_adds_up_to_the_sales_and_the_money():
    history = small_chain().history.ranges[0]
    demand = fitted(history).demand
    assert (demand.total - demand.lost).sum() == pytest.approx(history.sold.sum(), rel=0.015)
    assert demand.lost_by_style.money == pytest.approx(demand.lost_by_style.units * history.price)
    assert demand.lost_by_store.money.sum() == pytest.approx(demand.lost_by_size.money.sum(), rel=1e-5)
    assert demand.sized_up[-1] == demand.sized_down[0] == 0


def test_progress_hears_every_step():
    heard = []
    found = fit_markets(small_chain().history, progress=heard.append).ranges[0]
    assert tuple(heard) == found.trace and heard[0].gradient > 1 > 0.02 > heard[-1].gradient
    assert heard[-1].log_likelihood > heard[0].log_likelihood


def test_it_converges_where_shelves_are_mostly_sold_out():
    market = chain(0.9, total_attraction=0.06, store_spread=0, curve_spread=0)
    found = fitted(traded(market, stocking=Stocking(depth=2, refill_chance=0.2)))
    assert found.converged and len(found.trace) < 20


def test_where_demand_went_includes_shoppers_of_sizes_that_are_not_made():
    made = np.where((np.arange(30) % 2 == 0)[:, None], np.arange(7) < 3, np.arange(7) > 1)
    history = traded(replace(chain(0.6, stores=20), made=made), weeks=12)
    demand = fitted(history).demand
    assert (demand.total - demand.lost).sum() == pytest.approx(history.sold.sum(), rel=0.015)


def test_spill_from_sizes_that_are_not_made_is_no_sign_of_other_shoppers():
    made = np.where((np.arange(30) % 2 == 0)[:, None], np.arange(7) < 4, np.arange(7) > 2)
    truth = replace(chain(0.9, stores=40, curve_spread=0), made=made)
    found = fitted(traded(truth))
    assert np.mean(list(map(curve_error, style_curves(found.market), style_curves(truth)))) < 1.2


def test_an_end_size_with_no_evidence_does_not_inherit_a_u_shaped_curve():
    market = replace(chain(stores=0, sizes=6), size_shares=np.array([0, 0, 0.36, 0.22, 0.2, 0.22]))
    history = traded(replace(market, made=np.tile(np.arange(6) > 1, (30, 1))), weeks=8)
    shares = fitted(history).market.size_shares
    assert shares[0] < 1.5 * shares[2]


def test_the_worked_example_of_the_manual():
    sold = np.array([[400, 800, 400]] * 5 + [[0, 900, 400]] * 5)
    found = fitted(range_of([0] * 10, range(10), [0] * 10, sold, opening=5000 * (sold > 0)))
    assert found.market.size_shares == pytest.approx([0.25, 0.5, 0.25], abs=0.002)
    assert found.market.beta == pytest.approx(0.5, abs=0.02)
    assert (found.demand.sized_up.sum(), found.demand.lost.sum()) == pytest.approx((500, 1500), rel=0.04)
