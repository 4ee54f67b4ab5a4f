"""stylesize backtest."""

import math
from argparse import Namespace
from typing import Any

from stylesize import api
from stylesize.backtesting.results import OURS, ForecastError, OrderBacktest, PastOrder, Scores
from stylesize.backtesting.weekly import WeeklyBacktest
from stylesize.cli.console import keywords_in, print_json, say, say_notes, stage_reporter
from stylesize.reading import QUESTIONS
from stylesize.reports.backtest import one_order, weekly
from stylesize.reports.words import percent

_KEYWORDS = (
    *("dates", "leftover_value", "lead_weeks", "stocking", "refill_weeks", "sell_through", "minimum"),
    *("multiple", "case_pack", "transfer_cost", "range", "prices", "markup", "seed", "workers", "scheduler"),
    *("mapping", "warehouse", "on_order", "in_transit", *QUESTIONS),
)


def backtest(options: Namespace) -> None:
    keywords = keywords_in(options, *_KEYWORDS) | {"progress": stage_reporter()}
    if options.weekly:
        _print_seasons(
            api.backtest(options.files, options.weeks, weekly=True, **keywords)._backtest, options.json
        )
    else:
        _print_orders(
            api.backtest(options.files, options.weeks, weekly=False, **keywords)._backtest, options.json
        )


def _print_orders(result: OrderBacktest, as_json: bool) -> None:
    say_notes(result.notes)
    if as_json:
        print_json(_figures(result))
        return
    for finding in one_order.findings(result):
        print(f"{finding.answer} {finding.detail}".strip())
    print(f"  {'':<38}{'Earned':>16}{'WAPE':>8}{'by size':>9}{'Bias':>8}")
    for name, earned, wape, by_size, bias in one_order.method_frame(result).itertuples(index=False):
        errors = f"{percent(wape):>8}{percent(by_size):>9}{percent(bias, signed=True):>8}"
        print(f"  {name:<38}{earned:>16,.0f}{errors}")
    print(one_order.limits(result))


def _figures(result: OrderBacktest) -> dict[str, Any]:
    placed = len(result.placed)
    return {
        "verdict": one_order.backtest_finding(result).answer,
        "currency": result.currency,
        **_scores(result.earned),
        **dict.fromkeys(("expected_profit", "promised"), result.expected_profit),
        "markdowns": result.markdowns,
        **dict.fromkeys(("coverage", "range_held"), result.profits_held / placed if placed else None),
        "forecast_range_held": result.forecasts_held / placed if placed else None,
        **_accuracy(result.errors[OURS]),
        "rule_errors": {name: _accuracy(result.errors[name]) for name in result.earned.rules},
        "on_recorded_sales": _scores(result.on_recorded_sales),
        "orders": list(map(_order, result.orders)),
        "limits": one_order.limits(result),
        "notes": [note.text for note in result.notes],
    }


def _scores(scores: Scores) -> dict[str, Any]:
    return {"earned": scores.ours, "rules": scores.rules, "best_rule": scores.best_rule}


def _accuracy(error: ForecastError) -> dict[str, float | None]:
    shares = {"wape": error.wape, "wape_by_size": error.wape_by_size, "bias": error.bias}
    return {key: None if math.isnan(value) else value for key, value in shares.items()}


def _order(order: PastOrder) -> dict[str, Any]:
    """The row of the Python call's table, with the released names beside its own."""
    profit = order.expected_profit
    released = {"promised": profit.mean, "promised_low": profit.low, "promised_high": profit.high}
    return one_order.order_row(order) | released | _scores(order.earned) | _accuracy(order.errors[OURS])


def _print_seasons(result: WeeklyBacktest, as_json: bool) -> None:
    say_notes(result.notes)
    say(weekly.LIMITS)
    if not as_json:
        found = weekly.backtest_finding(result)
        print(f"{found.answer} {found.detail}\n{weekly.seasons_table(result).to_string(index=False)}")
        return
    seasons = [
        {"range": name, "first_period": first, "revenue": revenue.to_dict()}
        for (name, first), revenue in result.by_season.iterrows()
    ]
    print_json(
        {
            "revenue": result.totals.to_dict(),
            "best_rule": result.best_rule,
            "currency": result.currency,
            "seasons": seasons,
            "notes": [note.text for note in result.notes],
        }
    )
