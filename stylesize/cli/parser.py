"""The commands and their flags."""

from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from stylesize.cli import (
    backtest_command,
    buy_commands,
    chain_command,
    dashboard,
    forecast_command,
    history_commands,
    plan_commands,
    replenish_command,
)
from stylesize.cli.flags import Parser, file_flags, json_flag, model_flags, number, positive, share
from stylesize.estimation import FitOptions
from stylesize.planning import POLICIES

_EARLIER_NAMES = {"backtest": ["replay"]}


def build_parser() -> Parser:
    # No abbreviations: a later flag must not break a script that relied on one.
    parser = Parser(prog="stylesize", description="With no command, open the dashboard.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=version("stylesize"))
    parser.add_argument("--port", type=number(int, 1, 65535), help="the dashboard's port (default 8501)")
    parser.set_defaults(run=dashboard.open_dashboard)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, run: Callable[[Any], None], about: str, *groups: Callable[[Parser], None]) -> None:
        aliases = _EARLIER_NAMES.get(name, [])
        sub = commands.add_parser(name, aliases=aliases, help=about, description=about, allow_abbrev=False)
        sub.set_defaults(run=run)
        for add in groups:
            add(sub)

    command("check", history_commands.check, "say what was read", json_flag, file_flags)
    command(
        "fit", history_commands.fit, "estimate size curves and substitution", _fitting, file_flags, json_flag
    )
    command("plan", plan_commands.plan, "plan one store's order", model_flags, _policy, _one_store)
    command(
        "evaluate",
        plan_commands.evaluate,
        "simulate any plan",
        model_flags,
        _plan_file,
        json_flag,
        _one_store,
    )
    for module in (forecast_command, chain_command, buy_commands, replenish_command, backtest_command):
        module.add_commands(command)
    command("workspaces", dashboard.list_workspaces, "list the saved workspaces and their links")
    return parser


def _fitting(parser: Parser) -> None:
    usual, add = FitOptions(), parser.add_argument
    add("--out", type=Path, required=True, metavar="MODEL.json")
    add(
        "--method",
        choices=("default", "paper"),
        default=usual.method,
        help="paper: Appendix A, nothing added",
    )
    add(
        "--buying-rate",
        type=share,
        default=usual.buying_rate,
        help="share of visitors who buy, if not counted",
    )
    add("--assumed-beta", type=share, default=usual.assumed_beta, help="beta where the data cannot tell")
    add("--separate-directions", action="store_true", help="one rate for sizing up, one for sizing down")
    add("--runs-small", action="append", default=[], metavar="STYLE", help="may be repeated")
    add("--runs-large", action="append", default=[], metavar="STYLE", help="may be repeated")
    add("--first-period", metavar="DATE")
    add("--last-period", metavar="DATE")
    add("--store", action="append", default=[], metavar="NAME", help="use only this store; may be repeated")
    add("--without-store", action="append", default=[], metavar="NAME", help="may be repeated")
    add("--max-markdown", type=share, metavar="SHARE", help="leave out sales marked down by more")


def _one_store(parser: Parser) -> None:
    horizon = parser.add_mutually_exclusive_group(required=True)
    horizon.add_argument("--weeks", type=positive, metavar="W")
    horizon.add_argument("--visitors", type=positive, metavar="N")
    parser.add_argument("--store", metavar="NAME", help="this store instead of the average one")


def _policy(parser: Parser) -> None:
    parser.add_argument("--policy", choices=list(POLICIES), default="recommended")
    parser.add_argument("--prove", type=positive, metavar="SECONDS", help="give an IP to HiGHS for this long")
    parser.add_argument("--out", type=Path, required=True, metavar="PLAN.csv")


def _plan_file(parser: Parser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN.csv")
