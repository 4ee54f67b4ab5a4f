"""stylesize backtest --weekly."""

from collections.abc import Mapping

from stylesize.backtesting.weekly import backtest_weeks
from stylesize.cli.chain_command import stage_reporter
from stylesize.cli.console import print_json, say, say_notes
from stylesize.history import History
from stylesize.reports.backtest.weekly import LIMITS, backtest_finding, seasons_table


def print_weekly_backtest(
    history: History,
    weeks: float,
    *,
    prices: Mapping[str, float] | None = None,
    transfer_cost: float | None = None,
    seed: int = 0,
    as_json: bool = False,
) -> None:
    backtest = backtest_weeks(
        history, weeks, prices=prices, transfer_cost=transfer_cost, seed=seed, progress=stage_reporter()
    )
    say_notes(backtest.notes)
    say(LIMITS)
    if as_json:
        seasons = [
            {"range": name, "first_period": first, "revenue": revenue.to_dict()}
            for (name, first), revenue in backtest.by_season.iterrows()
        ]
        totals = {
            "revenue": backtest.totals.to_dict(),
            "best_rule": backtest.best_rule,
            "currency": backtest.currency,
        }
        print_json(totals | {"seasons": seasons})
    else:
        found = backtest_finding(backtest)
        print(f"{found.answer} {found.detail}\n{seasons_table(backtest).to_string(index=False)}")
