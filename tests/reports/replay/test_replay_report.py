from stylesize.replay.results import OrderReplay, Promise, ReplayedOrder, Scores
from stylesize.reports.replay.one_order import replay_finding


def answer(on_recorded_sales):
    promise, rules = Promise(100, 50, 150), {"Last 4 weeks": 100}
    earned, recorded = Scores(120, rules), Scores(on_recorded_sales, rules)
    order = ReplayedOrder("Tees", "2024-01-01", 4, 10, promise, earned, recorded, promise, sold=6, hidden=3)
    return replay_finding(OrderReplay((order,), None)).answer


def test_a_win_that_rests_on_our_own_estimate_says_so_in_the_headline():
    assert answer(50).endswith("on estimated demand, but less on recorded sales.")
    assert "recorded sales" not in answer(110)
