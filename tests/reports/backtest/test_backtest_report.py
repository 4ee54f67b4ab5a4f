from stylesize.backtesting.results import OURS, ForecastError, OrderBacktest, PastOrder, Scores
from stylesize.intervals import Interval
from stylesize.reports.backtest.one_order import accuracy_finding, backtest_finding


def backtest(on_recorded_sales):
    likely, rules = Interval(100, 50, 150), {"Last 2 weeks": 100, "Last 4 weeks": 90}
    earned, recorded = Scores(120, rules), Scores(on_recorded_sales, rules)
    errors = {
        OURS: ForecastError(11, 10, 2, 3),
        "Last 2 weeks": ForecastError(15, 10, 5, 5),
        "Last 4 weeks": ForecastError(7, 10, 4, 6),
    }
    order = PastOrder("Tees", "2024-01-01", 4, 10, likely, earned, recorded, likely, 6, 4, 0.0, errors)
    return OrderBacktest((order,), None)


def test_a_win_that_rests_on_our_own_estimate_says_so_in_the_headline():
    assert backtest_finding(backtest(50)).answer.endswith("on estimated demand, but less on recorded sales.")
    assert "recorded sales" not in backtest_finding(backtest(110)).answer


def test_our_error_stands_beside_the_most_accurate_rules_which_need_not_earn_most():
    found = accuracy_finding(backtest(110))
    assert "20%" in found.answer and "+10%" in found.answer
    assert all(figure in found.detail for figure in ("last 4 weeks", "40%", "30%"))
