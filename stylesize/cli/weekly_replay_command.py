"""stylesize replay --weekly."""

from collections.abc import Mapping

from stylesize.cli.chain_command import stage_reporter
from stylesize.cli.console import print_json, say, say_notes
from stylesize.history import History
from stylesize.replay.weekly import replay_weeks
from stylesize.reports.replay.weekly import LIMITS, replay_finding, seasons_table


def print_weekly_replay(
    history: History,
    weeks: float,
    *,
    prices: Mapping[str, float] | None = None,
    transfer_cost: float | None = None,
    seed: int = 0,
    as_json: bool = False,
) -> None:
    replay = replay_weeks(
        history, weeks, prices=prices, transfer_cost=transfer_cost, seed=seed, progress=stage_reporter()
    )
    say_notes(replay.notes)
    say(LIMITS)
    if as_json:
        seasons = [
            {"range": name, "first_period": first, "revenue": revenue.to_dict()}
            for (name, first), revenue in replay.by_season.iterrows()
        ]
        totals = {
            "revenue": replay.totals.to_dict(),
            "best_rule": replay.best_rule,
            "currency": replay.currency,
        }
        print_json(totals | {"seasons": seasons})
    else:
        found = replay_finding(replay)
        print(f"{found.answer} {found.detail}\n{seasons_table(replay).to_string(index=False)}")
