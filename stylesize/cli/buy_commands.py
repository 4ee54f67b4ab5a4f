"""stylesize buy and stylesize curves."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from stylesize import api
from stylesize.api.results import PurchaseOrder
from stylesize.atomic import write_together
from stylesize.chain.buying import Buy
from stylesize.cli.console import assumptions_in, check_outputs, keywords_in, print_json, say, say_notes
from stylesize.messages import InputError, Note
from stylesize.model_file import load_model
from stylesize.reports.buy.findings import (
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
