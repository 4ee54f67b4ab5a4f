"""stylesize buy and stylesize curves."""

from argparse import Namespace
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from stylesize.atomic import read_file, write_together
from stylesize.chain.buying import Buy, BuyTerms, CellUnits, RangeToBuy, make_buy
from stylesize.chain.buying.order import TRIAL_LEFTOVER_VALUE, cost_of_writing_off
from stylesize.cli.console import check_outputs, print_json, say, say_notes
from stylesize.cli.flags import AddCommand, Parser, amount, json_flag, model_flags, number, positive
from stylesize.cli.markets import Selection, select
from stylesize.forecasting import weeks_ahead
from stylesize.messages import InputError, Note, listing
from stylesize.model_file import load_model
from stylesize.planning import rules_from_json
from stylesize.reading import Units
from stylesize.reading.buy_list import read_buy_list
from stylesize.reports.buy.findings import (
    STOCKING_NAMES,
    USUAL_SELL_THROUGH,
    buy_finding,
    is_mostly_left_over,
    term_sentences,
)
from stylesize.reports.buy.sheets import buy_workbook, shopify_lines, totals_row
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.estimate.all_curves import all_curves
from stylesize.reports.words import counted, money, percent
from stylesize.whatif.unit_files import by_store

_CHAIN_WIDE_RULES = {"budget": "budget", "style_minimum": "style_minimum", "order_multiple": "multiple"}


def add_commands(command: AddCommand) -> None:
    command("buy", buy, "the chain's purchase order", model_flags, _buying, json_flag)
    command("curves", curves, "every size curve in one table", _curve_flags)


def _curve_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL.json")
    add("--out", type=Path, required=True, metavar="CURVES.csv")
    add("--range", metavar="NAME", help="one size range (default: all)")
    add("--decimals", type=number(int, 0, 4), default=0, metavar="N", help="of each percentage (default 0)")


def _buying(parser: Parser) -> None:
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
        dest="carton_size",
        type=number(int, 2),
        metavar="N",
        help="each style is ordered in cartons of N",
    )
    add(
        "--lead-weeks",
        "--lead-time",
        type=amount,
        default=0.0,
        metavar="W",
        help="until the order arrives (default 0)",
    )
    add(
        "--stocking",
        choices=list(STOCKING_NAMES),
        default="pooled",
        help="pooled (default): refilled, and able to fetch a size; refilled: not able; pushed: once",
    )
    add(
        "--refill-weeks",
        "--weeks-between",
        type=positive,
        default=2.0,
        metavar="W",
        help="the first shipment's cover (default 2)",
    )
    add("--warehouse", "--supply", type=Path, metavar="FILE", help="stock in the warehouse")
    add("--on-order", type=Path, metavar="FILE", help="stock ordered and not yet received")
    add("--ignore-stock", action="store_true", help="do not take off the model's latest stock count")
    add("--shipments-out", type=Path, metavar="SHIPMENTS.csv", help="each store's first shipment")
    add("--packs-out", type=Path, metavar="PACKS.csv", help="the same in cartons and loose units")
    add("--shopify-out", type=Path, metavar="SHOPIFY.csv", help="the order in Shopify's import columns")


def curves(options: Namespace) -> None:
    check_outputs(options, options.out)
    model = load_model(options.model)
    markets = [model.range(options.range)] if options.range else model.ranges
    write_together({options.out: csv_bytes(all_curves(markets, options.decimals))})


def buy(options: Namespace) -> None:
    check_outputs(options, options.out, options.shipments_out, options.packs_out, options.shopify_out)
    if options.packs_out and not options.carton_size:
        raise InputError("--packs-out needs the size of a carton. Add --carton-size.")
    if options.ignore_stock and (options.on_hand or options.warehouse or options.on_order):
        raise InputError("--ignore-stock contradicts the stock files. Leave out one or the other.")
    selection = select(Namespace(**vars(options) | {"rules": None}), need_money=False)
    terms = _terms(options, selection)
    ranges = _ranges(options, selection, terms)
    made = make_buy(ranges, terms, seed=options.seed)
    _report(made)
    if options.leftover_value is None:
        _say_what_worthless_leftovers_cost(ranges, made)
    write_together(_files(options, made, selection))
    if options.json:
        print_json(_figures(made))


def _terms(options: Namespace, selection: Selection) -> BuyTerms:
    notes: list[Note] = []
    listed = read_buy_list(options.list, notes) if options.list else ()
    say_notes(notes)
    flags = {
        "leftover_value": options.leftover_value,
        "budget": options.budget,
        "least_sell_through": options.sell_through,
        "style_minimum": options.minimum,
        "multiple": options.multiple,
        "carton_size": options.carton_size,
    }
    given = _from_rules(options.rules, selection, [line.style for line in listed]) if options.rules else {}
    return BuyTerms(
        options.weeks,
        lead_weeks=options.lead_weeks,
        stocking=options.stocking,
        refill_weeks=options.refill_weeks,
        listed=listed,
        and_reorders=options.and_reorders,
        **given | {name: value for name, value in flags.items() if value is not None},
    )


def _from_rules(path: Path, selection: Selection, listed: list[str]) -> dict[str, Any]:
    """The rules that make sense for a whole chain. Locked cells are the buyer's overrides."""
    rules = rules_from_json(read_file(path), str(path))
    if others := [name for name in rules.in_force() if name not in (*_CHAIN_WIDE_RULES, "locked")]:
        usable = listing([*_CHAIN_WIDE_RULES, "locked"])
        raise InputError(f"{path}: {listing(others)} is a rule for one store. A buy takes {usable}.")
    known = {*listed, *(style for market in selection.markets for style in market.styles)}
    if unknown := sorted({style for style, _ in rules.locked} - known):
        raise InputError(f"{path}: the locked style {listing(unknown)} is not in the model or on the list.")
    overrides = tuple(CellUnits("", style, size, units) for (style, size), units in rules.locked.items())
    return {term: getattr(rules, name) for name, term in _CHAIN_WIDE_RULES.items()} | {"overrides": overrides}


def _ranges(options: Namespace, selection: Selection, terms: BuyTerms) -> list[RangeToBuy]:
    count, warehouse, on_order = (
        path and selection.read(path, "count")
        for path in (options.on_hand, options.warehouse, options.on_order)
    )
    meanwhile = replace(selection.adjustments, total=None, lift=1.0)  # these two describe the horizon
    ranges = [
        RangeToBuy(
            selection.model.range(market.name),
            weeks_ahead(market, terms.weeks, start=terms.lead_weeks, adjustments=selection.adjustments),
            waiting=weeks_ahead(market, terms.lead_weeks, adjustments=meanwhile)
            if terms.lead_weeks
            else None,
            warehouse=warehouse.of(market.name) if warehouse else None,
            on_order=on_order.of(market.name) if on_order else None,
            net_of_stock=not options.ignore_stock,
        )
        for market in selection.markets
    ]
    return [_with_count(each, count) for each in ranges] if count else ranges


def _with_count(buying: RangeToBuy, count: Units) -> RangeToBuy:
    """Stock in no store of the model counts as the warehouse's."""
    in_stores = by_store(count, buying.market)
    elsewhere = count.of(buying.name) - in_stores.sum(axis=0)
    warehouse = buying.warehouse_stock + elsewhere if elsewhere.any() else buying.warehouse
    return replace(buying, in_stores=in_stores, warehouse=warehouse)


def _report(made: Buy) -> None:
    finding, totals = buy_finding(made), made.totals
    say(f"{finding.answer} {finding.detail}".strip())
    if is_mostly_left_over(made):
        say(f"  For a leaner order, add --sell-through {USUAL_SELL_THROUGH}.")
    if made.terms.holds_back and totals.units:
        say(f"  First shipment {counted(totals.first_shipment, 'unit')}, holdback {totals.holdback:,}.")
    for sentence in term_sentences(made):
        say(f"  {sentence}")
    say_notes(made.notes)


def _say_what_worthless_leftovers_cost(ranges: list[RangeToBuy], made: Buy) -> None:
    units, lost = cost_of_writing_off(ranges, made.terms)
    text = "Leftovers count as written off, since --leftover-value was not given."
    if units != made.totals.units:
        text += (
            f" If they are marked down or sold next season for {percent(TRIAL_LEFTOVER_VALUE)} of "
            "their cost, "
            f"the order should be {counted(units, 'unit')}, and this one earns "
            f"{money(lost, made.currency)} less than that."
        )
    say_notes([Note("assumption", text)])


def _files(options: Namespace, made: Buy, selection: Selection) -> dict[Path, bytes]:
    if options.shopify_out and (uncoded := int(np.sum(made.purchase_order["sku"] == ""))):
        text = f"{options.shopify_out}: fill in the SKU of {counted(uncoded, 'line')} before importing it."
        say_notes([Note("warning", text)])
    tables = (
        (options.shipments_out, made.shipments),
        (options.packs_out, made.packs),
        (options.shopify_out, shopify_lines(made)),
    )
    is_workbook = options.out.suffix.lower() == ".xlsx"
    order = (
        buy_workbook(made, selection.markets)
        if is_workbook
        else csv_bytes(made.ordered_lines.drop(columns="set_by_you"))
    )
    return {options.out: order} | {path: csv_bytes(table) for path, table in tables if path}


def _figures(made: Buy) -> dict[str, Any]:
    return {
        **totals_row(made.totals),
        "currency": made.currency,
        "profit_without_fetching": made.profit_without_fetching,
        "ranges": [{"name": name, **totals_row(totals)} for name, totals in made.by_range.items()],
        "term_costs": [asdict(each) for each in made.term_costs],
        "notes": [note.text for note in made.notes],
    }
