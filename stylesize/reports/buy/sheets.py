"""A buy as files."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stylesize.chain.buying import Buy, BuyTotals
from stylesize.model import Market
from stylesize.reports.buy.findings import buy_assumptions
from stylesize.reports.estimate.all_curves import all_curves
from stylesize.reports.workbook import Workbook

PURCHASE_ORDER_SHEET = "Purchase order"  # the sheet that an upload reads back
CONTINUING_FORECAST = "forecast without new styles"


def buy_workbook(buy: Buy, markets: Sequence[Market]) -> bytes:
    """It opens on the purchase order. `markets` give the size curves."""
    book = Workbook()
    book.add_table(PURCHASE_ORDER_SHEET, _headed(buy.purchase_order))
    book.add_assumptions(buy_assumptions(buy), buy.notes, "Summary")
    book.add_table("By range", _headed(range_table(buy).rename(columns={"forecast": CONTINUING_FORECAST})))
    book.add_table(
        "By style",
        _headed(buy.styles.assign(cost_is_assumed=np.where(buy.styles["cost_is_assumed"], "Yes", ""))),
    )
    book.add_table("By size", _headed(buy.lines.drop(columns="set_by_you")))
    book.add_table("First shipment", buy.shipments)
    if len(buy.packs):
        book.add_table("Packs", buy.packs)
    if markets:
        book.add_table("Size curves", all_curves(markets))
    return book.finished()


def range_table(buy: Buy) -> pd.DataFrame:
    rows = [{"range": name, **totals_row(totals)} for name, totals in buy.by_range.items()]
    return pd.DataFrame(rows, columns=["range", *totals_row(buy.totals)]).sort_values("cost", ascending=False)


def totals_row(totals: BuyTotals) -> dict[str, float | None]:
    return {
        "styles": totals.styles,
        "units": totals.units,
        "cost": round(totals.cost, 2),
        "added_profit": round(totals.added_profit.mean, 2),
        "profit_low": round(totals.added_profit.low, 2),
        "profit_high": round(totals.added_profit.high, 2),
        "units_sold": round(totals.units_sold.mean, 1),
        "units_sold_low": round(totals.units_sold.low),
        "units_sold_high": round(totals.units_sold.high),
        "first_shipment": totals.first_shipment,
        "holdback": totals.holdback,
        "stock": totals.stock,
        "forecast": round(totals.forecast, 1),
        "recent_pace": totals.recent_pace and round(totals.recent_pace, 1),
    }


def shopify_lines(buy: Buy) -> pd.DataFrame:
    """The columns of Shopify's purchase-order import, which finds products by SKU."""
    order = buy.purchase_order
    columns = {"SKU": order["sku"], "Barcode": "", "Supplier SKU": "", "Quantity": order["units"]}
    return pd.DataFrame(columns | {"Cost": order["unit_cost"], "Tax": ""})


def _headed(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(
        columns=lambda name: "sell-through %" if name == "sell_through" else name.replace("_", " ")
    )
