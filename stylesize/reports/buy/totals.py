"""A buy's totals by a group of styles, or by store."""

import pandas as pd

from stylesize.chain.buying import Buy
from stylesize.reports.groups import NOT_GIVEN
from stylesize.reports.words import in_currency

_OWN_COLUMNS = {
    "Size range": "range",
    "Supplier": "supplier",
    "Colour": "colour",
}  # new styles have these too


def totals_by(buy: Buy, groups: pd.DataFrame, grouping: str) -> pd.DataFrame:
    """The dearest first. `groups` are the `style_groups`."""
    styles = buy.styles[buy.styles["units"] > 0]
    own = _OWN_COLUMNS.get(grouping)
    group = styles[own] if own else styles["style"].map(groups[grouping])
    sums = (
        styles.assign(styles=1, sold=styles["units"] * styles["sell_through"])
        .groupby(group.fillna("").replace("", NOT_GIVEN).rename(grouping))
        .sum(numeric_only=True, min_count=1)
        .sort_values(["cost", "units"], ascending=False)
    )
    table = {
        "Styles": sums["styles"],
        "Units": sums["units"],
        in_currency("Cost", buy.currency): sums["cost"],
        in_currency("Profit", buy.currency): sums["added_profit"],
        "Sell-through %": sums["sold"] / sums["units"],
        "Forecast": sums["forecast"],
        "Sold lately": sums["sold_lately"],
        "On hand": sums["on_hand"],
    }
    return pd.DataFrame(table).dropna(axis=1, how="all").reset_index()


def first_shipments(buy: Buy) -> pd.DataFrame:
    stores = buy.shipments.groupby("store").agg(Styles=("style", "nunique"), units=("units", "sum"))
    stores = stores.sort_values("units", ascending=False, kind="stable").rename_axis("Store")
    return stores.rename(columns={"units": "First shipment"}).reset_index()
