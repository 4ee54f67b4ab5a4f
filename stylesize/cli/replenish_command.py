"""stylesize replenish."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from stylesize.arrays import Ints
from stylesize.atomic import write_together
from stylesize.chain.replenishing import ShippingTerms, TransferTerms, WeekPlan, WeekProblem, replenish
from stylesize.cli.chain_command import stage_reporter, worker_flags
from stylesize.cli.console import check_outputs, print_json, say, say_notes
from stylesize.cli.flags import AddCommand, Parser, amount, json_flag, model_flags, number, positive, share
from stylesize.cli.markets import Selection, select
from stylesize.messages import InputError
from stylesize.reading.week_files import read_regions, read_transfers
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.week.findings import added_sales, broken_runs_finding, week_finding
from stylesize.reports.week.pick_lists import pick_lists
from stylesize.whatif.store_stock import stock_by_store, store_names

_NEED_A_COST = ("transfers_out", "least_route_gain", "route_limit", "regions", "last_transfers")


def add_commands(command: AddCommand) -> None:
    about = "this week's shipments, transfers and broken runs"
    command(
        "replenish", replenish_stores, about, model_flags, _shipments, _transfers, worker_flags, json_flag
    )


def _shipments(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "--warehouse",
        "--supply",
        dest="supply",
        type=Path,
        metavar="WAREHOUSE",
        help="the warehouse's stock; leave out for transfers alone",
    )
    add("--in-transit", type=Path, metavar="FILE", help="stock on its way to each store")
    add("--weeks-left", type=positive, required=True, metavar="W", help="in which the stock can still sell")
    add(
        "--lead-weeks",
        "--lead-time",
        dest="lead_time",
        type=amount,
        default=0.0,
        metavar="WEEKS",
        help="until what is sent arrives (default 0)",
    )
    add(
        "--refill-weeks",
        "--weeks-between",
        dest="weeks_between",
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
    add("--out", type=Path, required=True, metavar="SHIPMENTS.csv")
    add("--broken-out", type=Path, metavar="BROKEN.csv", help="the broken runs, the costliest first")
    add("--pick-lists-out", type=Path, metavar="PICKS.zip", help="a file for each store")


def _transfers(parser: Parser) -> None:
    add = parser.add_argument_group("transfers between stores").add_argument
    add("--transfer-cost", type=amount, metavar="COST", help="of each unit; without it nothing is moved")
    add("--transfers-out", type=Path, metavar="TRANSFERS.csv")
    add(
        "--least-route-gain",
        "--least-trip-gain",
        type=amount,
        metavar="AMOUNT",
        help="for all that goes from one store to another",
    )
    add("--route-limit", "--most-trips", type=number(int, 0), metavar="N")
    add("--regions", type=Path, metavar="FILE", help="a table of store and region; stock stays within each")
    add("--last-transfers", type=Path, metavar="FILE", help="last week's; those units stay where they went")


def replenish_stores(options: Namespace) -> None:
    _check_flags(options)
    check_outputs(options, options.out, options.transfers_out, options.broken_out, options.pick_lists_out)
    terms = ShippingTerms(
        options.weeks_left,
        lead_time=options.lead_time,
        weeks_between=options.weeks_between,
        handling=options.handling,
        leftover_value=options.leftover_value,
    )
    selection = select(options, need_costs=options.leftover_value > 0)
    plan = replenish(
        _problems(options, selection, terms),
        _transfer_terms(options, selection),
        workers=options.workers,
        scheduler=options.scheduler,
        progress=stage_reporter(),
    )
    currency = selection.markets[0].currency
    for finding in (week_finding(plan, terms, currency), broken_runs_finding(plan, currency)):
        say(f"{finding.answer} {finding.detail}".strip())
    say_notes(plan.notes)
    outputs = {
        options.out: lambda: csv_bytes(plan.to_send),
        options.transfers_out: lambda: csv_bytes(plan.to_move),
        options.broken_out: lambda: csv_bytes(plan.broken_runs.round(2)),
        options.pick_lists_out: lambda: pick_lists(plan),
    }
    write_together({path: content() for path, content in outputs.items() if path})
    if options.json:
        print_json(_figures(plan))


def _check_flags(options: Namespace) -> None:
    if options.on_hand is None:
        raise InputError("Shipments depend on what the stores have. Give their stock with --on-hand.")
    if options.transfer_cost is not None:
        if options.transfers_out is None:
            raise InputError("Transfers need a file to be written to. Add --transfers-out.")
    elif any(getattr(options, name) is not None for name in _NEED_A_COST):
        raise InputError("The flags for transfers need the cost of moving a unit. Add --transfer-cost.")
    elif options.supply is None:
        raise InputError("There is nothing to send. Give the warehouse's stock with --supply.")


def _problems(options: Namespace, selection: Selection, terms: ShippingTerms) -> list[WeekProblem]:
    def in_stores(path: Path) -> list[Ints]:
        count, is_count = selection.read(path, "count"), path is options.on_hand
        stock, notes = stock_by_store(count, selection.markets, path.name, expects_every_store=is_count)
        say_notes(notes)
        return stock

    on_hand = in_stores(options.on_hand)
    in_transit = options.in_transit and in_stores(options.in_transit)
    supply = options.supply and selection.read(options.supply, "supply")
    return [
        WeekProblem(
            market,
            terms,
            on_hand[i],
            supply.of(market.name) if supply else 0 * on_hand[i][0],
            in_transit=in_transit[i] if in_transit else None,
            rules=selection.rules,
            adjustments=selection.adjustments,
        )
        for i, market in enumerate(selection.markets)
    ]


def _transfer_terms(options: Namespace, selection: Selection) -> TransferTerms | None:
    if options.transfer_cost is None:
        return None
    ranges, last = selection.model.ranges, options.last_transfers
    regions, notes = read_regions(options.regions, store_names(ranges)) if options.regions else ({}, [])
    last_time, more_notes = read_transfers(last, ranges) if last else ((), [])
    say_notes([*notes, *more_notes])
    return TransferTerms(
        options.transfer_cost,
        least_route_gain=options.least_route_gain or 0.0,
        route_limit=options.route_limit,
        regions=regions,
        last_time=last_time,
    )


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
    }
