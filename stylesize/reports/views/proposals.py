"""What the buy and the week's plan propose for one style or store, and why."""

import pandas as pd

from stylesize.chain.buying import Buy
from stylesize.chain.replenishing import WeekPlan
from stylesize.reports.finding import Finding
from stylesize.reports.views.style import StyleView
from stylesize.reports.words import count, counted, money, percent

_LINE_EVIDENCE = {
    "sold_lately": "Sold lately",
    "forecast": "Forecast",
    "on_hand": "On hand",
    "on_order": "On order",
    "units": "Order",
}
_NOT_BOUGHT = {
    "stopped": "It has stopped selling. To buy it after all, revive it on Forecast.",
    "being cleared": "It is being cleared. To buy it after all, revive it on Forecast.",
}


def buy_proposal(buy: Buy, view: StyleView, has_money: bool) -> Finding:
    rows = buy.styles[buy.styles["style"] == view.name]
    if rows.empty or not rows["units"].iloc[0]:
        why = "You set it to none." if _is_set_by_hand(buy, view.name) else _why_none(buy, view, has_money)
        return Finding("None", "Buy none.", why)
    row = rows.iloc[0]
    cost = "" if pd.isna(row["cost"]) else f" for {money(row['cost'], buy.currency)}"
    owned = "no stock count" if pd.isna(row["on_hand"]) else f"{count(row['on_hand'])} on hand"
    adds = "" if pd.isna(row["added_profit"]) else f", adding {money(row['added_profit'], buy.currency)}"
    why = (
        f"Demand in the order's weeks is about {count(row['forecast'])} (likely range "
        f"{count(row['forecast_low'])} to {count(row['forecast_high'])}), with {owned} and "
        f"{count(row['on_order'])} on order. {percent(row['sell_through'])} of the order should sell{adds}."
    )
    yours = " You set some of its units." if _is_set_by_hand(buy, view.name) else ""
    check = f" Check: {row['check']}." if row["check"] else ""
    units = counted(row["units"], "unit")
    return Finding(units, f"Buy {units}{cost}.", why + yours + check)


def order_by_size(buy: Buy, style: str) -> pd.DataFrame:
    """The evidence and the order as rows, with a column for each size. Empty if the buy has no such line."""
    lines = buy.lines[buy.lines["style"] == style].set_index("size")
    table = lines[list(_LINE_EVIDENCE)].astype(float).rename(columns=_LINE_EVIDENCE).T
    return table.dropna(how="all").round().astype("Int64")


def moves_of(plan: WeekPlan, *, style: str | None = None, store: str | None = None) -> pd.DataFrame:
    """The week's shipments and transfers of a style, or to and from a store."""
    sent, moved = plan.shipments, plan.transfers
    if style is not None:
        sent, moved = sent[sent["style"] == style], moved[moved["style"] == style]
    if store is not None:
        sent = sent[sent["store"] == store]
        moved = moved[(moved["to_store"] == store) | (moved["from_store"] == store)]
    lines = pd.concat([sent.rename(columns={"store": "to_store"}).assign(from_store="Warehouse"), moved])
    titles = {"from_store": "From", "to_store": "To", "style": "Style", "size": "Size", "units": "Units"}
    titles["why"] = "Why"
    return lines.loc[lines["units"].to_numpy() > 0, list(titles)].rename(columns=titles)


def _is_set_by_hand(buy: Buy, style: str) -> bool:
    return any(cell.style == style for cell in buy.terms.overrides)


def _why_none(buy: Buy, view: StyleView, has_money: bool) -> str:
    terms = buy.terms
    if terms.listed and not terms.and_reorders and all(each.style != view.name for each in terms.listed):
        return "It is not on the buy list."
    if view.status in _NOT_BOUGHT and view.name not in view.adjustments.revived:
        return _NOT_BOUGHT[view.status]
    if not has_money:
        return "It has no price or no cost."
    if view.market.name not in buy.by_range:
        return f"The buy has nothing of {view.market.name}."
    limits = " within the budget" if terms.budget is not None else ""
    if terms.least_sell_through:
        limits += f" and is likely enough to sell for the target of {percent(terms.least_sell_through)}"
    return f"On the buy's terms, and beside any stock owned, no further unit pays for itself{limits}."
