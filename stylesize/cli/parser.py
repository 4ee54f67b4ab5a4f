"""The commands and their flags."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pkgutil import resolve_name
from typing import NamedTuple

from stylesize.cli.flags.buying import buy_flags
from stylesize.cli.flags.history import backtest_flags, fit_flags, past_order_flags
from stylesize.cli.flags.one_store import plan_file_flag, policy_flags, store_flags
from stylesize.cli.flags.shared import (
    Parser,
    demand_flags,
    file_flags,
    json_flag,
    model_flags,
    number,
    worker_flags,
)
from stylesize.cli.flags.shipping import allocation_flags, shipment_flags, transfer_flags
from stylesize.cli.flags.tables import curve_flags, forecast_flags


class _Command(NamedTuple):
    name: str
    function: str  # as module:name, in this folder
    about: str
    flags: tuple[Callable[[Parser], None], ...] = ()


_COMMANDS = (
    _Command("check", "history_commands:check", "say what was read", (json_flag, file_flags)),
    _Command(
        "fit",
        "history_commands:fit",
        "estimate size curves and substitution",
        (fit_flags, file_flags, json_flag),
    ),
    _Command(
        "plan", "plan_commands:plan", "plan one store's order", (model_flags, policy_flags, store_flags)
    ),
    _Command(
        "evaluate",
        "plan_commands:evaluate",
        "simulate any plan",
        (model_flags, plan_file_flag, json_flag, store_flags),
    ),
    _Command(
        "forecast", "forecast_command:forecast", "demand in the weeks ahead", (forecast_flags, demand_flags)
    ),
    _Command(
        "allocate",
        "chain_command:allocate",
        "plan every store",
        (model_flags, allocation_flags, worker_flags, json_flag),
    ),
    _Command("buy", "buy_commands:buy", "the chain's purchase order", (model_flags, buy_flags, json_flag)),
    _Command("curves", "buy_commands:curves", "every size curve in one table", (curve_flags,)),
    _Command(
        "replenish",
        "replenish_command:replenish_stores",
        "this week's shipments, transfers and broken runs",
        (model_flags, shipment_flags, transfer_flags, worker_flags, json_flag),
    ),
    _Command(
        "backtest",
        "backtest_command:backtest",
        "score past orders on the sales that followed",
        (backtest_flags, past_order_flags, json_flag, file_flags),
    ),
    _Command("workspaces", "dashboard:list_workspaces", "list the saved workspaces and their links"),
)
_EARLIER_NAMES = {"backtest": ["replay"]}


def build_parser() -> Parser:
    # No abbreviations: a later flag must not break a script that relied on one.
    parser = Parser(prog="stylesize", description="With no command, open the dashboard.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=version("stylesize"))
    parser.add_argument("--port", type=number(int, 1, 65535), help="the dashboard's port (default 8501)")
    parser.set_defaults(run=partial(_run, "dashboard:open_dashboard"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, function, about, flags in _COMMANDS:
        aliases = _EARLIER_NAMES.get(name, [])
        command = commands.add_parser(
            name, aliases=aliases, help=about, description=about, allow_abbrev=False
        )
        command.set_defaults(run=partial(_run, function))
        for add in flags:
            add(command)
    return parser


def _run(function: str, options: Namespace) -> None:
    """A command is imported only when it is run: the engine takes seconds to load."""
    resolve_name(f"stylesize.cli.{function}")(options)
