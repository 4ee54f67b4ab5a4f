"""The flags of the commands that read a history: fit and backtest."""

from pathlib import Path

from stylesize.cli.flags.shared import Parser, amount, number, positive, share, worker_flags
from stylesize.settings import (
    MOST_DATES,
    PAPER_BETA,
    STOCKINGS,
    USUAL_BUYING_RATE,
    USUAL_DATES,
)


def fit_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="MODEL.json")
    add(
        "--method",
        choices=("default", "paper"),
        default="default",
        help="paper: Appendix A, nothing added",
    )
    add(
        "--buying-rate",
        type=share,
        default=USUAL_BUYING_RATE,
        help="share of visitors who buy, if not counted",
    )
    add("--assumed-beta", type=share, default=PAPER_BETA, help="beta where the data cannot tell")
    add("--separate-directions", action="store_true", help="one rate for sizing up, one for sizing down")
    add("--runs-small", action="append", default=[], metavar="STYLE", help="may be repeated")
    add("--runs-large", action="append", default=[], metavar="STYLE", help="may be repeated")
    add("--first-period", metavar="DATE")
    add("--last-period", metavar="DATE")
    add("--store", action="append", default=[], metavar="NAME", help="use only this store; may be repeated")
    add("--without-store", action="append", default=[], metavar="NAME", help="may be repeated")
    add("--max-markdown", type=share, metavar="SHARE", help="leave out sales marked down by more")
    worker_flags(parser, "size ranges at a time (default 1)")


def backtest_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("--weeks", type=positive, required=True, metavar="W", help="that each order covers")
    add(
        "--dates",
        type=number(int, 1, MOST_DATES),
        default=USUAL_DATES,
        metavar="N",
        help="at most (default 9)",
    )
    add("--range", metavar="NAME", help="one size range (default: all)")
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
    worker_flags(parser, "dates at a time (default 1; with --weekly, this machine's cores)")


def past_order_flags(parser: Parser) -> None:
    add = parser.add_argument_group("the order's terms, as in stylesize buy").add_argument
    add("--leftover-value", type=share, default=0.0, metavar="SHARE", help="of a unit's cost (default 0)")
    add("--lead-weeks", "--lead-time", type=amount, default=0.0, metavar="W", help="until the order arrives")
    add("--stocking", choices=STOCKINGS, default="pooled", help="(default: pooled)")
    add("--refill-weeks", "--weeks-between", type=positive, default=2.0, metavar="W", help="(default 2)")
    add("--sell-through", type=number(float, 0, 0.99), default=0.0, metavar="SHARE", help="a style's least")
    add("--minimum", type=number(int, 0), default=0, metavar="N", help="units of a style, or none")
    add("--multiple", type=number(int, 1), default=1, metavar="N", help="of each size")
    add("--case-pack", "--carton-size", type=number(int, 2), default=1, metavar="N", help="units of a style")
