"""stylesize buy and stylesize curves."""

from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from stylesize import api
from stylesize.api.results import PurchaseOrder
from stylesize.atomic import write_together
from stylesize.chain.buying import Buy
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
    stock_flags,
)
from stylesize.inventory import IN_TRANSIT, ON_ORDER, WAREHOUSE
from stylesize.messages import InputError, Note
from stylesize.model_file import load_model
from stylesize.reports.buy.findings import (
    STOCKING_NAMES,
    USUAL_SELL_THROUGH,
    buy_finding,
    is_mostly_left_over,
    term_sentences,
)
from stylesize.reports.buy.sheets import buy_workbook, shopify_lines, totals_row
from stylesize.reports.buy.supplier_orders import before_sending, supplier_orders, supplier_zip
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.estimate.all_curves import all_curves
from stylesize.reports.estimate.style_curves import all_style_curves
from stylesize.reports.words import counted

_TERMS = (
    *("leftover_value", "on_hand", "warehouse", "in_transit", "on_order", "ignore_stock", "lead_weeks"),
    *("budget", "sell_through", "minimum", "multiple", "case_pack", "stocking", "refill_weeks", "list"),
    *("and_reorders", "rules", "seed", "default_lead_weeks", "sku_pattern"),
)


def add_commands(command: AddCommand) -> None:
    command("buy", buy, "the chain's purchase order", model_flags, _buying, json_flag)
    command("curves", curves, "every size curve in one table", _curve_flags)


def _curve_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL.json")
    add("--out", type=Path, required=True, metavar="CURVES.csv")
    add("--range", metavar="NAME", help="one size range (default: all)")
    add("--by", choices=("store", "style"), default="store", help="whose curves (default: store)")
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


def _each_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if twice := [name for name, least in pairs if dict(pairs)[name] != least]:
        raise InputError(f"'{twice[0]}' has two minimums. Give one, in units or in money.")
    return dict(pairs)


def curves(options: Namespace) -> None:
    check_outputs(options, options.out)
    model = load_model(options.model)
    markets = [model.range(options.range)] if options.range else model.ranges
    table = all_style_curves if options.by == "style" else all_curves
    write_together({options.out: csv_bytes(table(markets, options.decimals))})


def buy(options: Namespace) -> None:
    outputs = options.out, options.orders_out, options.shipments_out, options.packs_out, options.shopify_out
    check_outputs(options, *outputs)
    if options.orders_out and options.orders_out.suffix.lower() != ".zip":
        raise InputError(
            f"{options.orders_out}: it will hold several workbooks. Give a name that ends in .zip."
        )
    order = api.buy(
        options.model,
        options.weeks,
        supplier_minimum=_each_once(options.supplier_minimum),
        supplier_minimum_spend=_each_once(options.supplier_minimum_spend),
        **keywords_in(options, *_TERMS),
        **assumptions_in(options),
    )
    has_packs = any(each.case_pack or each.size_ratio for each in order._basis.model.products.values())
    if options.packs_out and not (options.case_pack or has_packs or len(order._buy.packs)):
        raise InputError("--packs-out needs the size of a carton. Add --case-pack (or --carton-size).")
    _report(order._buy)
    write_together(_files(options, order))
    if options.json:
        print_json(_figures(order._buy) | {"inventory": order.stock.to_dict("records")})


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


def _files(options: Namespace, order: PurchaseOrder) -> dict[Path, bytes]:
    made = order._buy
    if options.shopify_out and (uncoded := int(np.sum(made.purchase_order["sku"] == ""))):
        text = f"{options.shopify_out}: fill in the SKU of {counted(uncoded, 'line')} before importing it."
        say_notes([Note("warning", text)])
    tables = (
        (options.shipments_out, made.shipments),
        (options.packs_out, made.packs),
        (options.shopify_out, shopify_lines(made)),
    )
    is_workbook = options.out.suffix.lower() == ".xlsx"
    markets = [order._basis.priced(market) for market in order._basis.ranges]
    content = buy_workbook(made, markets) if is_workbook else csv_bytes(order.lines)
    files = {options.out: content} | {path: csv_bytes(table) for path, table in tables if path}
    if options.orders_out:
        orders = supplier_orders(made, buyer=options.buyer, prefix=options.order_number)
        files[options.orders_out] = supplier_zip(orders)
        say_notes(before_sending(orders))
    return files


def _figures(made: Buy) -> dict[str, Any]:
    return {
        **totals_row(made.totals),
        "currency": made.currency,
        "profit_without_fetching": made.profit_without_fetching,
        "ranges": [{"name": name, **totals_row(totals)} for name, totals in made.by_range.items()],
        "term_costs": [asdict(each) for each in made.term_costs],
        "notes": [note.text for note in made.notes],
    }
