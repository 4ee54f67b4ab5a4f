"""The flags of plan and evaluate."""

from pathlib import Path

from stylesize.cli.flags.shared import Parser, positive
from stylesize.settings import (
    POLICY_NAMES,
)


def store_flags(parser: Parser) -> None:
    horizon = parser.add_mutually_exclusive_group(required=True)
    horizon.add_argument("--weeks", type=positive, metavar="W")
    horizon.add_argument("--visitors", type=positive, metavar="N")
    parser.add_argument("--store", metavar="NAME", help="this store instead of the average one")


def policy_flags(parser: Parser) -> None:
    parser.add_argument("--policy", choices=POLICY_NAMES, default="recommended")
    parser.add_argument("--prove", type=positive, metavar="SECONDS", help="give an IP to HiGHS for this long")
    parser.add_argument("--out", type=Path, required=True, metavar="PLAN.csv")


def plan_file_flag(parser: Parser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN.csv")
