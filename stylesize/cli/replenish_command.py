"""stylesize replenish."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from stylesize import api
from stylesize.atomic import write_together
from stylesize.chain.replenishing import ShippingTerms, WeekPlan
from stylesize.cli.chain_command import stage_reporter, worker_flags
from stylesize.cli.console import check_outputs, print_json, say, say_notes
from stylesize.cli.flags import (
    AddCommand,
    Parser,
    amount,
    assumptions_in,
    json_flag,
    keywords_in,
    model_flags,
    number,
    positive,
    share,
    stock_flags,
)
from stylesize.inventory import IN_TRANSIT, WAREHOUSE
from stylesize.messages import InputError
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.week.findings import added_sales, broken_runs_finding, week_finding
from stylesize.reports.week.pick_lists import pick_lists
from stylesize.workflows.replenishing import sales_counted_in

_TERMS = (
    *("weeks_left", "on_hand", "warehouse", "in_transit", "lead_weeks", "refill_weeks", "handling"),
    *("leftover_value", "transfer_cost", "least_route_gain", "route_limit", "regions", "last_transfers"),
    *("holding_cost", "transfer_share", "routes_per_store", "sellable_runs", "rules", "workers", "scheduler"),
)


def add_commands(command: AddCommand) -> None:
    about = "this week's shipments, transfers and broken runs"
    command(
        "replenish", replenish_stores, about, model_flags, _shipments, _transfers, worker_flags, json_flag
    )


def _shipments(parser: Parser) -> None:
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
        default=ShippingTerms.handling,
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


def _transfers(parser: Parser) -> None:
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


def replenish_stores(options: Namespace) -> None:
    has_transfers = options.transfer_cost is not None or options.transfer_share is not None
    if has_transfers and options.transfers_out is None:
        raise InputError("Transfers need a file to be written to. Add --transfers-out.")
    if not has_transfers and options.transfers_out is not None:
        raise InputError("Transfers need the cost of moving a unit. Add --transfer-cost.")
    check_outputs(
        options,
        options.out,
        options.transfers_out,
        options.broken_out,
        options.levels_out,
        options.pick_lists_out,
    )
    keywords = keywords_in(options, *_TERMS) | assumptions_in(options)
    week = api.replenish(options.model, progress=stage_reporter(), **keywords)
    plan, terms, currency = week._plan, week._settings.terms, sales_counted_in(week._basis)
    for finding in (week_finding(plan, terms, currency), broken_runs_finding(plan, currency)):
        say(f"{finding.answer} {finding.detail}".strip())
    say_notes(plan.notes)
    outputs = {
        options.out: lambda: csv_bytes(plan.to_send),
        options.transfers_out: lambda: csv_bytes(plan.to_move),
        options.broken_out: lambda: csv_bytes(plan.broken_runs.round(2)),
        options.levels_out: lambda: csv_bytes(week.levels),
        options.pick_lists_out: lambda: pick_lists(plan),
    }
    write_together({path: content() for path, content in outputs.items() if path})
    if options.json:
        print_json(_figures(plan) | {"inventory": week.stock.to_dict("records")})


def _figures(plan: WeekPlan) -> dict[str, Any]:
    return {
        "units_sent": int(plan.to_send["units"].sum()),
        "units_moved": int(plan.to_move["units"].sum()),
        "trips": len(plan.routes),
        "transfer_gain": float(plan.to_move["gain"].sum()),
        "added_sales": added_sales(plan),
        "broken_runs": len(plan.broken_runs),
        "lost_per_week": float(plan.broken_runs["lost"].sum()),
        "ranges": plan.totals.rename(columns={"range": "name"}).to_dict("records"),
        "notes": [note.text for note in plan.notes],
    }
