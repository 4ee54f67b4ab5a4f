"""stylesize allocate."""

from argparse import Namespace
from typing import Any

import pandas as pd

from stylesize import chain
from stylesize.api.inputs import Assumptions, store_rules
from stylesize.atomic import write_together
from stylesize.chain import Allocation, ChainProblem, Packs
from stylesize.cli.console import (
    assumptions_in,
    check_outputs,
    print_json,
    say,
    say_notes,
    stage_reporter,
)
from stylesize.intervals import Interval
from stylesize.inventory import ON_HAND, WAREHOUSE
from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.reports.allocation.findings import allocation_finding, shortage_sentence
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.plan.findings import gain_figure
from stylesize.reports.words import counted, money
from stylesize.whatif import parse_ratio
from stylesize.workflows import AllocationTerms, Basis, allocation_problem
from stylesize.workflows.allocating import market_to_allocate


def allocate(options: Namespace) -> None:
    check_outputs(options, options.out, options.order_out, options.packs_out)
    stock = {ON_HAND: options.on_hand, WAREHOUSE: options.supply}
    basis = Assumptions(**assumptions_in(options)).basis(options.model, stock)
    problems, kinds = _problems(options, basis), [kind for kind, path in stock.items() if path]
    say_notes([*basis.on_unpriced(kinds), *basis.caveats([each.market for each in problems], kinds)])
    allocations = chain.allocate_ranges(
        problems,
        seed=options.seed,
        workers=options.workers,
        scheduler=options.scheduler,
        progress=stage_reporter(),
    )
    for allocation, fitted in zip(allocations, basis.priced_ranges, strict=True):
        _report(allocation, fitted)
    tables = (
        (options.out, chain.allocation_lines),
        (options.order_out, chain.order_lines),
        (options.packs_out, chain.pack_lines),
    )
    write_together({path: csv_bytes(pd.concat(map(lines, allocations))) for path, lines in tables if path})
    if options.json:
        print_json({"ranges": [_figures(allocation) for allocation in allocations]})


def _problems(options: Namespace, basis: Basis) -> list[ChainProblem]:
    rules = store_rules(options.rules, basis.priced_ranges, has_count=bool(options.on_hand))
    supply = basis.inventory.stocks[WAREHOUSE] if options.supply else None
    problems = []
    for fitted in basis.priced_ranges:
        market = market_to_allocate(basis, fitted, options.weeks, has_supply=supply is not None)
        terms = AllocationTerms(
            options.weeks,
            leftover_value=options.leftover_value,
            rules=rules,
            top_up=bool(options.on_hand),
            supply=supply.by_size(market) if supply else None,
            holdback=options.holdback,
            warehouse_value=options.warehouse_value,
            packs=_packs(options, market),
        )
        problems.append(allocation_problem(basis, market, terms))
    return problems


def _packs(options: Namespace, market: Market) -> Packs | None:
    ratio = options.supplier_ratio and parse_ratio(options.supplier_ratio, len(market.sizes))
    settings = {
        "most_types": options.pack_types,
        "handling_cost": options.handling_cost,
        "supplier_ratio": ratio,
    }
    given = {name: value for name, value in settings.items() if value is not None}
    if options.carton_size:
        return Packs(options.carton_size, **given)
    if given or options.packs_out:
        raise InputError("The flags for packs need the size of a carton. Add --case-pack (or --carton-size).")
    return None


def _report(allocation: Allocation, fitted: Market) -> None:
    name, currency, finding = fitted.name, fitted.currency, allocation_finding(allocation, fitted)
    say(f"{name}: {finding.answer} {finding.detail}".strip())
    if supply := allocation.supply:
        say(f"  {counted(supply.stays_back.sum(), 'unit')} kept back. {shortage_sentence(allocation)}")
    if packs := allocation.packs:
        for pack, contents in zip(packs.names, packs.types, strict=True):
            say(f"  {pack}: {'-'.join(map(str, contents))}")
        say(
            f"  Packs cost {money(packs.cost_against_loose.amount, currency)} against loose units "
            "with free handling."
        )
        for option in packs.options[1:]:
            say(f"  {option.name}: {gain_figure(option.gain, currency)} against ours.")
    say_notes(allocation.notes, name)


def _figures(allocation: Allocation) -> dict[str, Any]:
    total, supply, packs = allocation.total, allocation.supply, allocation.packs
    return {
        "name": allocation.problem.market.name,
        "units": int(total.units),
        "profit": total.profit.mean,
        "profit_standard_error": total.profit.standard_error,
        "profit_low": total.profit.low,
        "profit_high": total.profit.high,
        **_with_range("added_profit", total.added_profit),
        **_with_range("revenue", total.revenue),
        **_with_range("units_sold", total.units_sold),
        "sell_through": total.sell_through,
        "sell_through_low": total.sell_through_range().low,
        "sell_through_high": total.sell_through_range().high,
        "cost": total.cost,
        "currency": allocation.problem.market.currency,
        "gain_over_traffic_split": supply and supply.gain.amount,
        "placing_gain": supply and supply.placing_gain.amount,
        "handling_saved": supply and supply.handling_saved,
        "worth_buying_units": supply and int(supply.worth_buying.sum()),
        "short_sizes": supply and supply.short_sizes,
        "packs": packs and dict(zip(packs.names, packs.types.tolist(), strict=True)),
    }


def _with_range(key: str, figure: Interval) -> dict[str, float]:
    return {key: figure.mean, f"{key}_low": figure.low, f"{key}_high": figure.high}
