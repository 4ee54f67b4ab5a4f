"""The files of a buy and of an allocation, for the Buy page and Export alike."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stylesize.chain import Allocation, allocation_lines, order_lines, pack_lines
from stylesize.chain.buying import Buy
from stylesize.model import Market
from stylesize.reports.allocation.sheets import chain_workbook
from stylesize.reports.buy.sheets import buy_workbook, shopify_lines
from stylesize.reports.buy.supplier_orders import supplier_zip
from stylesize.reports.buy.supplier_workbook import SupplierOrder
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.estimate.all_curves import all_curves
from stylesize.reports.words import counted
from stylesize.ui.buy import current_buy
from stylesize.ui.orders.placing import orders_if_placed
from stylesize.ui.shell import cached_plans, long_downloads, session
from stylesize.workspace.order_book import ORDER_BOOK


@dataclass(frozen=True)
class Download:
    label: str
    file_name: str
    build: Callable[[], bytes | str]
    about: str
    is_main: bool = False
    cells: int = 0


def button(file: Download, **layout: Any) -> None:
    kind = "primary" if file.is_main else "secondary"
    long_downloads.download(file.label, file.file_name, file.build, file.cells, type=kind, **layout)


def file_stem(*names: str) -> str:
    """'women-boots' from a range's or a store's name, for any file system."""
    return "-".join(re.findall(r"[^\W_]+", " ".join(names).lower()))[:80]


def supplier_orders(buy: Buy) -> list[SupplierOrder]:
    """Worked out once for each order and each state of the order book."""
    book = session.workspace().runs.get(ORDER_BOOK)
    return cached_plans.latest(partial(orders_if_placed, buy), "supplier orders", buy, book)


def buy_files(buy: Buy) -> list[Download]:
    markets, order = current_buy.fitted_markets(), buy.purchase_order
    ranges = file_stem(*buy.by_range) if len(buy.by_range) == 1 else "all-ranges"
    scope, uncoded = f"{ranges}-{buy.terms.weeks:g}-weeks", int((order["sku"] == "").sum())
    files = [
        Download(
            "Suppliers' orders",
            f"supplier-orders-{scope}.zip",
            partial(supplier_zip, supplier_orders(buy)),
            "A workbook for each supplier, to send. It holds no price, profit or forecast.",
            is_main=True,
            cells=3 * order.size,  # as a list and as a grid, in many small workbooks
        ),
        Download(
            "Evidence, Excel",
            f"buy-evidence-{scope}.xlsx",
            partial(buy_workbook, buy, markets),
            "For you, not for a supplier: the order, its profit, shipments and curves.",
            cells=sum(table.size for table in (order, buy.styles, buy.lines, buy.shipments, buy.packs)),
        ),
        Download(
            "Purchase order, CSV",
            f"purchase-order-{scope}.csv",
            partial(csv_bytes, order),
            "Every supplier's lines by SKU, for your own system.",
        ),
        Download(
            "First shipment",
            f"first-shipment-by-store-{scope}.csv",
            partial(csv_bytes, buy.packs if len(buy.packs) else buy.shipments),
            "By store, in cartons and loose units." if len(buy.packs) else "By store, style and size.",
        ),
    ]
    if uncoded < len(order):
        about = "In the columns of its purchase-order import."
        if uncoded:
            about += f" Fill in the SKU of {counted(uncoded, 'line')}."
        files.append(
            Download(
                "For Shopify",
                f"shopify-purchase-order-{scope}.csv",
                lambda: csv_bytes(shopify_lines(buy)),
                about,
            )
        )
    return [*files, curves_file(markets)]


def curves_file(markets: tuple[Market, ...]) -> Download:
    about = "By range, cluster and store, for a full size run, in shares that add up to 100."
    return Download("All size curves", "size-curves.csv", lambda: csv_bytes(all_curves(markets)), about)


def allocation_files(allocation: Allocation) -> list[Download]:
    scope = f"{file_stem(allocation.problem.market.name)}-{allocation.problem.weeks:g}-weeks"
    total = "store-plans-total" if allocation.supply is None else "sent-from-warehouse"
    tables = [
        ("Order lines", total, order_lines, "The stores' total, by style and size."),
        ("Allocation lines", "allocation-by-store", allocation_lines, "By store, style and size."),
    ]
    if allocation.packs:
        tables.append(("Pack lines", "packs-by-store", pack_lines, "Cartons and loose units by store."))
    return [
        Download(
            "Allocation, Excel",
            f"allocation-{scope}.xlsx",
            partial(chain_workbook, allocation, current_buy.fitted_market(allocation.problem.market.name)),
            "Every store's lines and figures.",
            cells=5 * int(np.count_nonzero(allocation.units)),  # a line's columns
        ),
        *(
            Download(label, f"{name}-{scope}.csv", partial(_table_file, lines, allocation), about)
            for label, name, lines, about in tables
        ),
    ]


def _table_file(lines: Callable[[Allocation], pd.DataFrame], allocation: Allocation) -> bytes:
    return csv_bytes(lines(allocation))
