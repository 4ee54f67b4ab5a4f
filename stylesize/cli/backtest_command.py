"""stylesize backtest."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from stylesize.api.inputs import pricing_from
from stylesize.backtesting.orders import USUAL_DATES, BacktestSettings, backtest_orders
from stylesize.backtesting.results import OrderBacktest, PastOrder, Scores
from stylesize.cli.console import print_json, say, say_notes
from stylesize.cli.flags import AddCommand, Parser, amount, file_flags, json_flag, number, positive, share
from stylesize.cli.history_commands import read_files
from stylesize.cli.weekly_backtest_command import print_weekly_backtest
from stylesize.messages import InputError
from stylesize.reports.backtest.one_order import OURS, backtest_finding, honesty_finding, limits


def add_commands(command: AddCommand) -> None:
    command(
        "backtest", backtest, "score past orders on the sales that followed", _flags, json_flag, file_flags
    )


def _flags(parser: Parser) -> None:
    add = parser.add_argument
    add("--weeks", type=positive, required=True, metavar="W", help="that each order covers")
    add("--dates", type=number(int, 1, 200), default=USUAL_DATES, metavar="N", help="at most (default 9)")
    add("--range", metavar="NAME", help="one size range (default: all)")
    add("--leftover-value", type=share, default=0.0, metavar="SHARE", help="of a unit's cost (default 0)")
    add("--prices", type=Path, metavar="FILE", help="a table of style, price and cost")
    add("--markup", type=positive, metavar="M", help="stands in for missing costs")
    add("--weekly", action="store_true", help="backtest weekly shipments over seasons of W weeks instead")
    add(
        "--transfer-cost",
        type=amount,
        metavar="COST",
        help="with --weekly: also move stock, at this much a unit",
    )
    add("--seed", type=number(int, 0, 2**32 - 1), default=0, metavar="N")


def backtest(options: Namespace) -> None:
    if options.transfer_cost is not None and not options.weekly:
        raise InputError("--transfer-cost is for the backtest of weekly shipments. Add --weekly.")
    history = read_files(options)
    pricing, on_prices = pricing_from(options.prices, options.markup, history.ranges)
    say_notes(on_prices)
    if options.range:
        history = replace(history, ranges=(history.range(options.range),))
    if options.weekly:
        print_weekly_backtest(
            history,
            options.weeks,
            prices=pricing.prices,
            transfer_cost=options.transfer_cost,
            seed=options.seed,
            as_json=options.json,
        )
        return
    settings = BacktestSettings(
        weeks=options.weeks,
        leftover_value=options.leftover_value,
        dates=options.dates,
        seed=options.seed,
        priced=pricing.filled_in,
    )
    result = backtest_orders(history, settings, lambda _done, _total, stage: say(f"{stage}..."))
    say_notes(result.notes)
    if options.json:
        print_json(_figures(result))
        return
    for finding in (backtest_finding(result), honesty_finding(result)):
        print(f"{finding.answer} {finding.detail}".strip())
    for name, earned in {OURS: result.earned.ours, **result.earned.rules}.items():
        print(f"  {name:<34}{earned:>20,.0f}")
    print(limits(result))


def _figures(result: OrderBacktest) -> dict[str, Any]:
    placed = len(result.placed)
    return {
        "verdict": backtest_finding(result).answer,
        "currency": result.currency,
        **_scores(result.earned),
        "promised": result.promised,
        "range_held": result.promises_held / placed if placed else None,
        "forecast_range_held": result.forecasts_held / placed if placed else None,
        "on_recorded_sales": _scores(result.on_recorded_sales),
        "orders": list(map(_order, result.orders)),
        "limits": limits(result),
    }


def _scores(scores: Scores) -> dict[str, Any]:
    return {"earned": scores.ours, "rules": scores.rules, "best_rule": scores.best_rule}


def _order(order: PastOrder) -> dict[str, Any]:
    figures = {"range": order.size_range, "date": order.date, "weeks": order.weeks, "units": int(order.units)}
    for key, promise in (("promised", order.promised), ("forecast", order.forecast)):
        figures |= {key: promise.mean, f"{key}_low": promise.low, f"{key}_high": promise.high}
    return figures | _scores(order.earned) | {"units_sold": order.sold, "units_hidden": order.hidden}
