from dataclasses import replace

import numpy as np
import pytest

from stylesize.choice import choice_probabilities
from stylesize.estimation import fit_markets
from stylesize.estimation.evidence.filters import only_rows
from stylesize.history import History
from tests.estimation.histories import fitted, range_of

pytestmark = pytest.mark.filterwarnings("error")


def sales(units, **more):
    """From stores by weeks by styles, all in one size, with rows only where something sold."""
    units = np.array(units)
    everything = np.indices(units.shape).reshape(3, -1)
    whole = range_of(*everything, units.reshape(-1, 1), **more)
    return only_rows(whole, units.ravel() > 0)


def weekly(market):
    return market.weekly_visitors * choice_probabilities(market, market.made).sum(axis=1)


@pytest.mark.parametrize("week", [0, 3, 11])
def test_one_unit_in_twelve_weeks_is_not_one_a_week(week):
    units = np.array([[[8, t == week] for t in range(12)]])
    steady, once = 12 * weekly(fitted(sales(units)).market)
    assert steady == pytest.approx(96, rel=0.02) and 1 <= once < 2.1


def test_a_launch_is_not_averaged_over_the_weeks_before_it():
    units = np.array([[[1000, 30 * (t >= 9)] for t in range(12)]])
    assert weekly(fitted(sales(units)).market)[1] == pytest.approx(30, rel=0.05)


@pytest.mark.parametrize("counted", [False, True])
def test_a_slow_stores_empty_weeks_count_and_a_closed_stores_do_not(counted):
    units = np.array([[[50], [2 * (t % 6 == 2)], [50 * (t < 4)]] for t in range(12)]).swapaxes(0, 1)
    market = fitted(sales(units, visitors=np.full((3, 12), 5000.0) if counted else None)).market
    by_store = [weekly(market.at_store(store))[0] for store in market.stores]
    assert by_store == pytest.approx([50, 1 / 3, 50], rel=0.03, abs=0.2)  # shrinkage lifts the slow one


@pytest.mark.parametrize("counted", [False, True])
def test_weeks_in_which_the_whole_range_sold_nothing_count(counted):
    units = np.array([[[t % 4 == 0] for t in range(13)]], int)
    market = fitted(sales(units, visitors=np.full((1, 13), 500.0) if counted else None)).market
    assert weekly(market) == pytest.approx(4 / 13, rel=0.03)


def test_other_ranges_show_how_long_the_history_is():
    busy = sales(np.full((1, 20, 1), 9))
    rare = replace(sales([[[2 * (t == 7)] for t in range(20)]]), name="Socks", styles=("Ankle",))
    assert weekly(fit_markets(History((busy, rare))).ranges[1].market) == pytest.approx(2 / 20, rel=0.01)


def test_a_gap_in_the_files_is_not_a_time_without_demand():
    units = np.array([[[40 * (t < 4 or t >= 30)] for t in range(34)]])
    assert weekly(fitted(sales(units)).market) == pytest.approx(40, rel=0.01)


def test_weeks_that_the_markdown_filter_removes_are_not_weeks_without_a_sale():
    history = sales(np.tile([1000, 30], (1, 12, 1)))
    paid = np.where((history.style == 1) & (history.period >= 4), 50, 100.0)
    market = fitted(replace(history, paid=paid), max_markdown=0.2).market
    assert weekly(market)[1] == pytest.approx(30, rel=0.05)
