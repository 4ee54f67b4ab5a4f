"""The flags of allocate and replenish."""

from pathlib import Path

from stylesize.cli.flags.shared import Parser, amount, number, positive, share, stock_flags
from stylesize.settings import (
    IN_TRANSIT,
    USUAL_HANDLING,
    WAREHOUSE,
)


def allocation_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("--weeks", type=positive, required=True, metavar="W")
    add("--out", type=Path, required=True, metavar="ALLOCATION.csv")
    add("--order-out", type=Path, metavar="ORDER.csv", help="the total by style and size")
    add(
        "--warehouse",
        "--supply",
        dest="supply",
        type=Path,
        metavar="SUPPLY.csv",
        help="limited warehouse stock",
    )
    add("--holdback", type=share, default=0.0, metavar="SHARE", help="of the supply")
    add("--warehouse-value", type=share, metavar="SHARE", help="of cost, for a unit that stays back")
    add(
        "--case-pack",
        "--carton-size",
        dest="carton_size",
        type=number(int, 2),
        metavar="N",
        help="ship in prepacks of N units",
    )
    add("--pack-types", type=number(int, 1), metavar="N", help="at most this many (default 3)")
    add("--handling-cost", type=amount, metavar="COST", help="of a loose unit")
    add("--supplier-ratio", metavar="1-2-2-1", help="a fixed pack to score beside ours")
    add("--packs-out", type=Path, metavar="PACKS.csv", help="cartons and loose units for each store")


def shipment_flags(parser: Parser) -> None:
    add = parser.add_argument
    stock_flags(add, WAREHOUSE, IN_TRANSIT)
    add("--weeks-left", type=positive, required=True, metavar="W", help="in which the stock can still sell")
    add(
        "--lead-weeks",
        "--lead-time",
        type=amount,
        default=0.0,
        metavar="WEEKS",
        help="until what is sent arrives (default 0)",
    )
    add(
        "--refill-weeks",
        "--weeks-between",
        type=positive,
        default=1.0,
        metavar="WEEKS",
        help="two shipments (default 1)",
    )
    add(
        "--handling",
        type=share,
        default=USUAL_HANDLING,
        metavar="SHARE",
        help="of its price, what it costs to send a unit (default %(default)s)",
    )
    add(
        "--holding-cost",
        type=amount,
        default=0.0,
        metavar="SHARE",
        help="of its cost, what a unit costs for each week in a store (default 0; usual: 0.005)",
    )
    add("--out", type=Path, required=True, metavar="SHIPMENTS.csv")
    add("--broken-out", type=Path, metavar="BROKEN.csv", help="the broken runs, the costliest first")
    add("--levels-out", type=Path, metavar="LEVELS.csv", help="each store's min and max for each size")
    add("--pick-lists-out", type=Path, metavar="PICKS.zip", help="a file for each store")


def transfer_flags(parser: Parser) -> None:
    add = parser.add_argument_group("transfers between stores").add_argument
    add("--transfer-cost", type=amount, metavar="COST", help="of each unit; without it nothing is moved")
    add("--transfer-share", type=share, metavar="SHARE", help="that cost as a share of the price instead")
    add("--transfers-out", type=Path, metavar="TRANSFERS.csv")
    add(
        "--least-route-gain",
        "--least-trip-gain",
        type=amount,
        metavar="AMOUNT",
        help="for all that goes from one store to another",
    )
    add("--route-limit", "--most-trips", type=number(int, 0), metavar="N")
    add("--routes-per-store", type=number(int, 0), metavar="N", help="out of each store, and as many in")
    add("--sellable-runs", action="store_true", help="open a style in a store only with its core sizes")
    add("--regions", type=Path, metavar="FILE", help="a table of store and region; stock stays within each")
    add("--last-transfers", type=Path, metavar="FILE", help="last week's; those units stay where they went")
