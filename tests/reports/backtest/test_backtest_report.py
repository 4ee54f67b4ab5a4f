from stylesize.backtesting.results import OURS, ForecastError, OrderBacktest, PastOrder, Scores
from stylesize.intervals import Interval
from stylesize.reports.backtest.one_order import accuracy_finding, backtest_finding
from testkit.notes import figures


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
    loses, wins = (backtest_finding(backtest(on_recorded_sales)) for on_recorded_sales in (50, 110))
    assert ["recorded" in found.answer for found in (loses, wins)] == [True, False]
    assert figures(loses.detail)[-2:] == [50, 100]


def test_our_error_stands_beside_the_most_accurate_rules_which_need_not_earn_most():
    found = accuracy_finding(backtest(110))
    assert figures(found.answer) == [20, 10]
    weeks_of_the_rule, wape, bias, *_ = figures(found.detail.replace("−", "-"))
    assert (weeks_of_the_rule, wape, bias) == (4, 40, -30)
