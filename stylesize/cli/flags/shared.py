"""The flags that several commands share."""

import argparse
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from stylesize.reading_topics import ANSWERS, QUESTIONS
from stylesize.settings import IN_TRANSIT, ON_ORDER, TITLES, WAREHOUSE, StockKind

Parser = argparse.ArgumentParser


def number(kind: type, least: float, most: float = math.inf) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not (least <= value <= most and value < math.inf):
            span = f"from {least:g} to {most:g}" if most < math.inf else f"of {least:g} or more"
            noun = "whole number" if kind is int else "number"
            raise argparse.ArgumentTypeError(f"'{text}' will not do; give a {noun} {span}")
        return value

    return parse


share, amount, positive = number(float, 0, 1), number(float, 0), number(float, 0.001)


def json_flag(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def worker_flags(parser: Parser, usual: str = "default: this machine's cores") -> None:
    add = parser.add_argument
    add("--workers", type=number(int, 1), metavar="N", help=usual)
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def file_flags(parser: Parser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="sales, stock, visitor or product files"
    )
    add = parser.add_argument_group("files that their names and columns do not explain").add_argument
    stock_flags(add, WAREHOUSE, ON_ORDER, IN_TRANSIT)
    _reading_flags(parser, QUESTIONS)


def stock_flags(add: Callable[..., Any], *kinds: StockKind) -> None:
    for kind in kinds:
        aliases = ["--supply"] if kind == WAREHOUSE else []
        add(f"--{kind.replace('_', '-')}", *aliases, type=Path, metavar="FILE", help=TITLES[kind].lower())


def _reading_flags(parser: Parser, topics: Iterable[str]) -> None:
    group = parser.add_argument_group("reading")
    group.add_argument("--mapping", type=Path, metavar="FILE", help="column roles and size edits, as JSON")
    for topic in (QUESTIONS[key] for key in topics):
        choices = [choice.value for choice in topic.choices]
        code: dict[str, Any] = {"metavar": "CODE", "type": str.upper} if topic.key == "currency" else {}
        group.add_argument(
            topic.flag, dest=topic.key, choices=choices, help=topic.help.replace("%", "%%"), **code
        )


def model_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL.json")
    add("--range", metavar="NAME", help="one size range (default: all)")
    add("--beta", type=share, metavar="B", help="instead of the model's")
    add("--seed", type=number(int, 0, 2**32 - 1), default=0, metavar="N")
    add("--leftover-value", type=share, default=0.0, metavar="SHARE", help="of a unit's cost (default 0)")
    add("--rules", type=Path, metavar="RULES.json", help="budget, capacity, core sizes and other rules")
    add("--on-hand", type=Path, metavar="FILE", help="stock on hand, which makes the plan a top-up")
    add("--prices", type=Path, metavar="FILE", help="a table of style, price and cost")
    add("--markup", type=positive, metavar="M", help="stands in for missing costs: 1.2 is price = 2.2 x cost")
    demand_flags(parser)
    _reading_flags(parser, ANSWERS)


def demand_flags(parser: Parser) -> None:
    group = parser.add_argument_group("the forecast")
    add, level = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add(
        "--demand",
        choices=("forecast", "outlook", "average"),
        help="average: the history's average week (default: the forecast)",
    )
    level("--lift", type=positive, default=1.0, metavar="X", help="multiplies demand, as for a planned sale")
    level("--total", type=positive, metavar="UNITS", help="one range's demand in the chain over the horizon")
    add("--promotions", type=Path, metavar="FILE", help="style, first_week, last_week, and markdown or lift")
    add(
        "--revive",
        action="append",
        default=[],
        metavar="STYLE",
        help="plan a stopped or cleared style; repeatable",
    )
    add("--reopen", action="append", default=[], metavar="STORE", help="plan a closed store; repeatable")
    add(
        "--everywhere",
        action="append",
        default=[],
        metavar="STYLE",
        help="offer it in every store; repeatable",
    )
