"""Weekly shipments on real sales: the fashion brand's shoes, and the VN2 inventory challenge.

python -m benchmarks.real_weeks FOLDER      FOLDER holds the public files of docs/method/evidence.md
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import stylesize as ss
from benchmarks.public_data import brand_sales, vn2_table
from stylesize.backtesting.results import OURS
from stylesize.backtesting.weekly import WITH_TRANSFERS, backtest_weeks

_SEASON_WEEKS, _TRANSFER_COST = 12, 10.0
_VN2_WEEKS, _VN2_LEAD_WEEKS, _VN2_HOLDING_COST, _VN2_WINNER = 8, 2, 0.2, 3_763


def brand_seasons(folder: Path) -> None:
    for sales in brand_sales(folder)[:2]:
        past = backtest_weeks(sales.history(sales.units), _SEASON_WEEKS, transfer_cost=_TRANSFER_COST)
        over = past.totals / past.totals[past.best_rule]
        print(
            f"{sales.name}, {len(past.by_season)} seasons, against {past.best_rule}: "
            f"{over[OURS]:.3f}, and {over[WITH_TRANSFERS]:.3f} with transfers",
            flush=True,
        )


def vn2_cost(folder: Path) -> float:
    """Of the weeks that orders can reach. A lost sale costs 1: the price is 2 and the cost 1."""
    sales, state = vn2_table(folder, "sales.csv.gz"), vn2_table(folder, "initial_state.csv")
    days = 7 * vn2_table(folder, "in_stock.csv.gz").reindex(columns=sales.columns).astype(float)
    lines = pd.DataFrame({"units_sold": sales.stack(), "days_in_stock": days.stack()})
    lines = _labelled(lines.rename_axis(["store", "style", "week"])).assign(price=2, cost=1)
    shelf, cost = state["End Inventory"], 0.0
    due = [state["In Transit W+1"], state["In Transit W+2"]]
    for number, week in enumerate(sales.columns[-_VN2_WEEKS:]):
        if number < _VN2_WEEKS - _VN2_LEAD_WEEKS:
            due.append(_vn2_order(lines[lines.week < week], shelf, due[0] + due[1]))
        left = shelf + due.pop(0) - sales[week]
        shelf = left.clip(lower=0)
        if number >= _VN2_LEAD_WEEKS:
            cost += _VN2_HOLDING_COST * shelf.sum() + (shelf - left).sum()
    return cost


def _vn2_order(lines: pd.DataFrame, shelf: pd.Series, in_transit: pd.Series) -> pd.Series:
    on_hand, coming = (
        _labelled(each.astype(int).rename_axis(["store", "style"]).to_frame("units"))
        for each in (shelf, in_transit)
    )
    plan = ss.replenish(
        ss.fit(ss.read_history(lines)),
        on_hand=on_hand,
        in_transit=coming,
        warehouse=on_hand[["style", "size"]].drop_duplicates().assign(units=5_000),
        weeks_left=52,
        lead_weeks=_VN2_LEAD_WEEKS,
        holding_cost=_VN2_HOLDING_COST,
        leftover_value=0.99,
    )
    sent = plan.shipments.groupby(["store", "style"])["units"].sum()
    in_order = sent.reindex(pd.MultiIndex.from_frame(on_hand[["store", "style"]]), fill_value=0)
    return pd.Series(np.asarray(in_order), shelf.index)


def _labelled(table: pd.DataFrame) -> pd.DataFrame:
    table = table.reset_index()
    return table.assign(
        store="S" + table.store.astype(str), style="P" + table["style"].astype(str), size="One Size"
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(f"VN2 costs {vn2_cost(Path(sys.argv[1])):,.0f}. Target: the winner's {_VN2_WINNER:,}.", flush=True)
    brand_seasons(Path(sys.argv[1]))
