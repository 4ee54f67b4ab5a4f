"""stylesize replenish."""

from argparse import Namespace
from typing import Any

from stylesize import api
from stylesize.atomic import write_together
from stylesize.chain.replenishing import WeekPlan
from stylesize.cli.console import (
    assumptions_in,
    check_outputs,
    keywords_in,
    print_json,
    say,
    say_notes,
    stage_reporter,
)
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
