"""The flags of buy."""

from argparse import ArgumentTypeError
from collections.abc import Callable
from pathlib import Path

from stylesize.cli.flags.shared import Parser, amount, number, positive, stock_flags
from stylesize.settings import (
    IN_TRANSIT,
    ON_ORDER,
    STOCKINGS,
    WAREHOUSE,
)


def buy_flags(parser: Parser) -> None:
    add = parser.add_argument
    parser.set_defaults(leftover_value=None)  # to tell an answer of 0 from none
    add(
        "--weeks", type=positive, required=True, metavar="W", help="that the order must last, once it arrives"
    )
    add("--out", type=Path, required=True, metavar="ORDER.csv", help="or ORDER.xlsx, for the workbook")
    add(
        "--list", type=Path, metavar="LIST.csv", help="style, like, units, price, cost; only these are bought"
    )
    add("--and-reorders", action="store_true", help="with --list: also reorder the styles that are selling")
    add("--budget", type=amount, metavar="AMOUNT", help="at cost, for all the ranges together")
    add(
        "--sell-through",
        type=number(float, 0, 0.99),
        metavar="SHARE",
        help="the least that each style's order should sell, such as 0.7",
    )
    add("--minimum", type=number(int, 0), metavar="N", help="a style is bought to N units or not at all")
    add("--multiple", type=number(int, 1), metavar="N", help="each size is ordered in multiples of N")
    add(
        "--case-pack",
        "--carton-size",
        type=number(int, 2),
        metavar="N",
        help="each style is ordered in cartons of N",
    )
    add(
        "--lead-weeks",
        "--lead-time",
        type=amount,
        metavar="W",
        help="until the order arrives, for every style (default: each style's own)",
    )
    add("--default-lead-weeks", type=amount, metavar="W", help="for the styles that have none (default 0)")
    for flag, kind, metavar, about in (
        ("--supplier-minimum", number(int, 0), "NAME=UNITS", "a supplier gets an order this large, or none"),
        (
            "--supplier-minimum-spend",
            amount,
            "NAME=AMOUNT",
            "the same, at cost; repeat either for each supplier",
        ),
    ):
        add(flag, type=_by_supplier(kind), action="append", default=[], metavar=metavar, help=about)
    add("--sku-pattern", metavar="PATTERN", help="for the list's new styles, such as '{style}-{size}'")
    add(
        "--stocking",
        choices=STOCKINGS,
        default="pooled",
        help="pooled (default): stores share stock; refilled: they do not; pushed: stocked once",
    )
    add(
        "--refill-weeks",
        "--weeks-between",
        type=positive,
        default=2.0,
        metavar="W",
        help="the first shipment's cover (default 2)",
    )
    stock_flags(add, WAREHOUSE, IN_TRANSIT, ON_ORDER)
    add("--ignore-stock", action="store_true", help="do not take off the stock that the model holds")
    add("--orders-out", type=Path, metavar="ORDERS.zip", help="a workbook for each supplier, to be sent")
    add(
        "--order-number",
        metavar="PREFIX",
        help="they are numbered PREFIX-1 and on (default: PO and the date)",
    )
    add("--buyer", default="", metavar="NAME", help="your company, as those workbooks name it")
    add("--shipments-out", type=Path, metavar="SHIPMENTS.csv", help="each store's first shipment")
    add("--packs-out", type=Path, metavar="PACKS.csv", help="the same in cartons and loose units")
    add("--shopify-out", type=Path, metavar="SHOPIFY.csv", help="the order in Shopify's import columns")


def _by_supplier(parse: Callable[[str], float]) -> Callable[[str], tuple[str, float]]:
    def pair(text: str) -> tuple[str, float]:
        name, _, least = text.rpartition("=")
        if not name.strip():
            raise ArgumentTypeError(f"'{text}' will not do; give the supplier and its minimum, as Acme=500")
        return name, parse(least)

    return pair
