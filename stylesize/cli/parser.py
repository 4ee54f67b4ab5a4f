"""The commands and their flags."""

import argparse
import math
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from stylesize.cli import chain_command, dashboard, history_commands, plan_commands
from stylesize.estimation import FitOptions
from stylesize.planning import POLICIES
from stylesize.reading import QUESTIONS

Parser = argparse.ArgumentParser


def build_parser() -> Parser:
    # No abbreviations: a later flag must not break a script that relied on one.
    parser = Parser(prog="stylesize", description="With no command, open the dashboard.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=version("stylesize"))
    parser.add_argument("--port", type=_number(int, 1, 65535), help="the dashboard's port (default 8501)")
    parser.set_defaults(run=dashboard.open_dashboard)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, run: Callable[[Any], None], about: str, *groups: Callable[[Parser], None]) -> None:
        sub = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        sub.set_defaults(run=run)
        for add in groups:
            add(sub)

    command("check", history_commands.check, "say what was read", _json, _files)
    command("fit", history_commands.fit, "estimate size curves and substitution", _fitting, _files)
    command("plan", plan_commands.plan, "plan one store's order", _model, _policy, _one_store)
    command("evaluate", plan_commands.evaluate, "simulate any plan", _model, _plan_file, _json, _one_store)
    command("allocate", chain_command.allocate, "plan every store", _model, _chain, _json)
    command("workspaces", dashboard.list_workspaces, "list the saved workspaces and their links")
    return parser


def _number(kind: type, least: float, most: float = math.inf) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not (least <= value <= most and value < math.inf):
            span = f"from {least:g} to {most:g}" if most < math.inf else f"of {least:g} or more"
            raise argparse.ArgumentTypeError(
                f"'{text}' will not do; give a {'whole ' * (kind is int)}number {span}"
            )
        return value

    return parse


_share, _amount, _positive = _number(float, 0, 1), _number(float, 0), _number(float, 0.001)


def _json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def _files(parser: Parser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="sales, stock, visitor or product files"
    )
    group = parser.add_argument_group("reading")
    group.add_argument("--mapping", type=Path, metavar="FILE", help="column roles and size edits, as JSON")
    for topic in QUESTIONS.values():
        choices = [choice.value for choice in topic.choices]
        group.add_argument(topic.flag, dest=topic.key, choices=choices, help=topic.help.replace("%", "%%"))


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
        type=_share,
        default=usual.buying_rate,
        help="share of visitors who buy, if not counted",
    )
    add("--assumed-beta", type=_share, default=usual.assumed_beta, help="beta where the data cannot tell")
    add("--separate-directions", action="store_true", help="one rate for sizing up, one for sizing down")
    add("--runs-small", action="append", default=[], metavar="STYLE", help="may be repeated")
    add("--runs-large", action="append", default=[], metavar="STYLE", help="may be repeated")
    add("--first-period", metavar="DATE")
    add("--last-period", metavar="DATE")
    add("--store", action="append", default=[], metavar="NAME", help="use only this store; may be repeated")
    add("--without-store", action="append", default=[], metavar="NAME", help="may be repeated")
    add("--max-markdown", type=_share, metavar="SHARE", help="leave out sales marked down by more")


def _model(parser: Parser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL.json")
    add("--range", metavar="NAME", help="one size range (default: all)")
    add("--beta", type=_share, metavar="B", help="instead of the model's")
    add("--seed", type=_number(int, 0, 2**32 - 1), default=0, metavar="N")
    add("--leftover-value", type=_share, default=0.0, metavar="SHARE", help="of a unit's cost (default 0)")
    add("--rules", type=Path, metavar="RULES.json", help="budget, capacity, core sizes and other rules")
    add("--on-hand", type=Path, metavar="FILE", help="stock on hand, which makes the plan a top-up")
    add("--prices", type=Path, metavar="FILE", help="a table of style, price and cost")
    add(
        "--markup", type=_positive, metavar="M", help="stands in for missing costs: 1.2 is price = 2.2 x cost"
    )


def _one_store(parser: Parser) -> None:
    horizon = parser.add_mutually_exclusive_group(required=True)
    horizon.add_argument("--weeks", type=_positive, metavar="W")
    horizon.add_argument("--visitors", type=_positive, metavar="N")
    parser.add_argument("--store", metavar="NAME", help="this store instead of the average one")


def _policy(parser: Parser) -> None:
    parser.add_argument("--policy", choices=list(POLICIES), default="recommended")
    parser.add_argument(
        "--prove", type=_positive, metavar="SECONDS", help="give an IP to HiGHS for this long"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="PLAN.csv")


def _plan_file(parser: Parser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN.csv")


def _chain(parser: Parser) -> None:
    add = parser.add_argument
    add("--weeks", type=_positive, required=True, metavar="W")
    add("--out", type=Path, required=True, metavar="ALLOCATION.csv")
    add("--order-out", type=Path, metavar="ORDER.csv", help="the total by style and size")
    add("--supply", type=Path, metavar="SUPPLY.csv", help="limited warehouse stock")
    add("--holdback", type=_share, default=0.0, metavar="SHARE", help="of the supply")
    add("--warehouse-value", type=_share, metavar="SHARE", help="of cost, for a unit that stays back")
    add("--carton-size", type=_number(int, 1), metavar="N", help="ship in prepacks of N units")
    add("--pack-types", type=_number(int, 1), metavar="N", help="at most this many (default 3)")
    add("--handling-cost", type=_amount, metavar="COST", help="of a loose unit")
    add("--supplier-ratio", metavar="1-2-2-1", help="a fixed pack to score beside ours")
    add("--packs-out", type=Path, metavar="PACKS.csv", help="cartons and loose units for each store")
    add("--workers", type=_number(int, 1), metavar="N", help="default: this machine's cores")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
