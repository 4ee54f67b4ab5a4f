from stylesize.backtesting.results import OrderBacktest, PastOrder, Promise, Scores
from stylesize.reports.backtest.one_order import backtest_finding


def answer(on_recorded_sales):
    promise, rules = Promise(100, 50, 150), {"Last 4 weeks": 100}
    earned, recorded = Scores(120, rules), Scores(on_recorded_sales, rules)
    order = PastOrder("Tees", "2024-01-01", 4, 10, promise, earned, recorded, promise, sold=6, hidden=3)
    return backtest_finding(OrderBacktest((order,), None)).answer


def test_a_win_that_rests_on_our_own_estimate_says_so_in_the_headline():
    assert answer(50).endswith("on estimated demand, but less on recorded sales.")
    assert "recorded sales" not in answer(110)
