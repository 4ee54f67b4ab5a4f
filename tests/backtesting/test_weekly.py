import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stylesize as ss
from stylesize.backtesting.results import OURS
from stylesize.backtesting.spreadsheet_rules import rationed
from stylesize.backtesting.weekly import CEILING, WITH_TRANSFERS, backtest_weeks
from stylesize.backtesting.weekly_policies import our_moves, weeks_of_cover
from stylesize.backtesting.weekly_season import WeekMoves, WeeksSoFar, play
from stylesize.cli import main
from stylesize.forecasting.building import forecast_of
from stylesize.history import History
from stylesize.messages import InputError
from stylesize.reports.backtest.weekly import backtest_finding
from stylesize.reports.week.charts import backtest_lead
from stylesize.simulation.synthetic import Stocking, generate_history, synthetic_market
from tests.forecasting.chains import history_of, steady

MARKET = synthetic_market(styles=6, sizes=4, stores=5, total_attraction=0.004)
HISTORY = generate_history(MARKET, weeks=12, stocking=Stocking(depth=5, refill_chance=1)).history


def known_after(sold, opening, warehouse):
    """Ten weeks of one style in one size in one store."""
    market = synthetic_market(styles=1, sizes=1, stores=1)
    calendar = replace(generate_history(market, weeks=10).history.ranges[0], visitors=None, on_hand=None)
    sold, opening = (np.reshape(each, (-1, 1, 1, 1)) for each in (sold, opening))
    return WeeksSoFar(market, calendar, sold, opening, 0 * sold[0], np.array([[warehouse]]))


def test_weeks_of_cover_counts_only_the_time_in_stock():
    known = known_after([50, 3, 0, 0, 3], [99, 9, 0, 0, 9], 100)
    assert weeks_of_cover(known, 4).sent.item() == 12
    assert weeks_of_cover(known, 8).sent.item() == 15  # five weeks are left


def test_a_short_warehouse_is_shared_in_proportion():
    assert rationed(np.array([6.0, 3, 1, 0])[:, None], np.array([5])).ravel().tolist() == [3, 2, 0, 0]


def test_a_policy_sees_its_own_sales_and_cannot_send_what_is_not_there():
    known, seen = known_after([1] * 7, [5] * 7, 6), []

    def two_a_week(now):
        seen.append((now.sold[-1].item(), now.warehouse.item(), now.weeks_left))
        return WeekMoves(np.full((1, 1, 1), 2))

    takings = play(two_a_week, known, lambda period, shelf: np.minimum(shelf, [9, 0, 9][period]))
    assert seen == [(1, 6, 3), (2, 4, 2), (0, 2, 1)]
    assert takings.tolist() == (known.market.price[0] * np.array([2, 0, 4])).tolist()
    with pytest.raises(ValueError, match="not there"):
        play(two_a_week, replace(known, warehouse=np.array([[5]])), lambda _, shelf: shelf)


@pytest.mark.parametrize("with_stock", [True, False])
def test_no_policy_passes_the_pooled_stock_nor_that_the_real_sales(with_stock):
    history = HISTORY.ranges[0] if with_stock else replace(HISTORY.ranges[0], opening=None, on_hand=None)
    backtest = backtest_weeks(History((history,)), 4, transfer_cost=5)
    seasons, real = backtest.by_season, history.price[history.style] * history.sold.sum(axis=1)
    assert seasons.index.get_level_values("season").tolist() == [history.periods[4], history.periods[8]]
    assert (seasons.max(axis=1) == seasons[CEILING]).all()
    assert 0.5 * backtest.totals[CEILING] < backtest.totals[OURS] and WITH_TRANSFERS in seasons
    assert backtest.totals[CEILING] <= real[history.period >= 4].sum()
    lead = next(line for line in backtest_lead(backtest).data if line.name == OURS)
    assert lead.y[-1] == pytest.approx(backtest.totals[OURS] - backtest.totals[backtest.best_rule])
    halved = backtest.takings["revenue"].where(
        backtest.takings["policy"] != OURS, lambda revenue: revenue / 2
    )
    assert (
        "less than"
        in backtest_finding(replace(backtest, takings=backtest.takings.assign(revenue=halved))).answer
    )


def test_units_are_valued_at_the_price_paid_and_the_ceiling_serves_the_best_weeks_first():
    paid = np.repeat([50.0, 25.0, 50.0], [8, 2, 2])[:, None]
    history = history_of(steady(12, 2, 1, 20), price_paid=paid)
    at_full_price = History((replace(history.ranges[0], paid=None),))
    marked, full = (
        backtest_weeks(each, 4, seasons=1, seed=4).takings.set_index(["policy", "period"])["revenue"]
        for each in (history, at_full_price)
    )
    assert (marked / full)["2 weeks of cover"].tolist()[:3] == [0.5, 0.5, 1]
    demand = np.bincount(history.ranges[0].period, history.ranges[0].sold.sum(axis=1))[8:]
    units = marked[CEILING].to_numpy() / paid[8:, 0]
    assert units.sum() == full[CEILING].sum() / 50 < demand.sum()  # this seed's buy is short
    assert units[2:].tolist() == demand[2:].tolist()


def test_our_policy_sends_what_replenish_would():
    known = known_after([2, 3, 1, 4], [9] * 4, 5)
    known = replace(known, shelf=np.full((1, 1, 1), 1))
    model = ss.Model((replace(known.market, forecast=forecast_of(known.history, known.market)),))
    cell = pd.DataFrame({"style": known.market.styles, "size": known.market.sizes})
    on_hand = cell.assign(store=known.calendar.stores, units=1)
    week = ss.replenish(model, on_hand=on_hand, warehouse=cell.assign(units=5), weeks_left=6)
    assert our_moves(known).sent.item() == week.shipments["units"].sum() > 0


def test_the_command_and_python_give_the_same_seasons(tmp_path, capsys):
    table = ss.history_table(HISTORY)
    table.to_csv(tmp_path / "sales.csv", index=False)
    assert main(["replay", str(tmp_path / "sales.csv"), "--weeks", "7", "--weekly", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [season["revenue"] for season in printed["seasons"]] == [printed["revenue"]]
    seasons = ss.backtest(table, 7, weekly=True).seasons
    assert seasons.drop(columns=["range", "season"]).to_dict("records") == [printed["revenue"]]


def test_too_short_a_history_is_refused():
    with pytest.raises(InputError, match="Give fewer weeks"):
        backtest_weeks(HISTORY, 9)
