from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stylesize.estimation import METHODS, FitOptions, compare_models, fit_markets, fit_text, parse_fit
from stylesize.history import History
from stylesize.messages import InputError
from tests.estimation.histories import (
    chain,
    curve_error,
    fitted,
    noted,
    odd_ranges,
    range_of,
    said,
    small_chain,
    traded,
)

pytestmark = pytest.mark.filterwarnings("error")


@settings(max_examples=100)
@given(odd_ranges(), st.sampled_from(METHODS), st.booleans(), st.booleans())
def test_any_range_gives_a_valid_fit_that_can_be_saved(history, method, separate, shifted):
    options = FitOptions(method=method, separate_directions=separate, runs_small=("S0",) * shifted)
    result = fit_markets(History((history,)), options)
    found = result.ranges[0]
    shares = found.market.size_shares
    assert (found.share_low <= shares + 1e-9).all() and (shares <= found.share_high + 1e-9).all()
    assert found.units_sold.sum() == history.sold.sum()
    assert found.converged or said(found, "still moving")
    assert found.substitution.estimated or said(found, "β")
    if found.demand is not None:
        assert (found.demand.lost >= 0).all()
        assert found.demand.lost_by_store.units.sum() == pytest.approx(found.demand.lost.sum(), rel=1e-4)
    assert fit_text(parse_fit(fit_text(result).encode(), "fit.json")) == fit_text(result)


@settings(max_examples=25)
@given(odd_ranges())
def test_any_range_is_compared_or_refused_in_plain_words(history):
    try:
        comparison = compare_models(history)
    except InputError as error:
        assert "Boots" in str(error)
    else:
        assert all(-1e-9 <= score.kl < np.inf and score.kl_gap_error >= 0 for score in comparison.scores)


def test_a_range_with_no_sales_is_left_out_and_the_others_are_fitted():
    good = small_chain().history.ranges[0]
    empty = replace(good, name="Sandals", sold=0 * good.sold)
    result = fit_markets(History((empty, good)))
    assert [each.name for each in result.ranges] == ["Synthetic"]
    assert noted(result, "no sales") == ("warning", "Sandals")
    with pytest.raises(InputError, match="no sales"):
        fit_markets(History((empty,)))


@pytest.mark.parametrize("method", METHODS)
def test_sales_alone_give_the_sales_curve_and_say_so(method):
    history = replace(small_chain().history.ranges[0], opening=None)
    found = fitted(history, method=method, assumed_beta=0.4)
    assert found.market.size_shares == pytest.approx(history.units_by_size / history.sold.sum(), abs=2e-4)
    assert (found.market.beta, found.uncensored, found.demand) == (0.4, False, None)
    assert noted(found, "uncensored") == ("warning",) and noted(found, "β") == ("assumption", 0.4)


@pytest.mark.parametrize("counted", [True, False])
def test_sales_alone_give_a_market_that_sells_what_was_sold(counted):
    history = small_chain().history.ranges[0]
    market = fitted(replace(history, opening=None, visitors=history.visitors if counted else None)).market
    pull = market.attraction.sum()
    assert market.weekly_visitors * pull / (1 + pull) == pytest.approx(history.sold.sum() / 100, rel=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_with_no_size_ever_out_beta_is_an_assumption(method):
    history = small_chain().history.ranges[0]
    found = fitted(replace(history, opening=history.sold * 0 + 500), method=method)
    assert (found.market.beta, found.substitution.estimated, found.uncensored) == (0.249, False, False)
    assert curve_error(found.market.size_shares, found.sales_curve) < 0.3
    assert found.demand.lost.sum() == 0 and noted(found, "uncensored") == ("info",)


def test_a_beta_too_loose_to_plan_on_gives_way_to_the_assumption():
    found = fitted(traded(chain(stores=1, total_attraction=0.004), weeks=8), assumed_beta=0.3)
    interval = found.substitution.interval
    assert not found.substitution.estimated and interval.high - interval.low > 0.4
    assert found.market.beta == 0.3 and noted(found, "too wide")[:2] == ("assumption", 0.3)


def test_a_size_never_stocked_is_a_guess_with_a_wide_interval():
    market = chain(stores=10)
    made = np.tile(np.arange(7) != 3, (30, 1))
    found = fitted(replace(traded(replace(market, made=made)), made=market.made))
    assert found.share_low[3] < market.size_shares[3] < found.share_high[3]
    assert found.share_high[3] > 1.3 * found.share_low[3]
    assert noted(found, "never") == ("warning", "7.5")


def test_one_size_has_a_whole_share_and_uncensored_demand():
    market = chain(sizes=1, total_attraction=0.01)
    found = fitted(traded(market))
    assert found.market.size_shares.tolist() == [1.0] and not found.substitution.estimated
    assert found.market.attraction.sum() == pytest.approx(0.01, rel=0.05)


def test_selling_out_of_everything_is_flagged():
    ones = np.ones((6, 3), int)
    found = fitted(range_of([0] * 6, [0, 0, 1, 1, 2, 2], [0, 1] * 3, ones, opening=ones))
    assert noted(found, "stocked sizes") == ("warning", 100)
    assert noted(found, "rough.") == ("warning", 18) and not found.substitution.estimated


def test_stock_that_does_not_match_the_sales_is_not_trusted():
    history = small_chain().history.ranges[0]
    found = fitted(replace(history, opening=(history.sold == 0) * 2))
    assert not found.uncensored and noted(found, "uncensored") == ("warning", 0)


def test_stock_that_falls_faster_than_sales_is_flagged():
    history = small_chain().history.ranges[0]
    whole = replace(history, closing=history.opening - history.sold)
    assert not said(fitted(whole), "Stock fell")
    assert said(fitted(replace(whole, sold=history.sold // 2)), "Stock fell")


def test_missing_visitor_counts_are_filled_in():
    history = small_chain().history.ranges[0]
    visitors = history.visitors.copy()
    visitors[::2, 3], visitors[1, 1] = np.nan, 0
    found, whole = fitted(replace(history, visitors=visitors)), fitted(history)
    assert noted(found, "visitor counts") == ("assumption", 6, 100)
    assert found.market.weekly_visitors == pytest.approx(whole.market.weekly_visitors, rel=0.01)
