"""The weekly backtest in words and as a table."""

import pandas as pd

from stylesize.backtesting.results import OURS
from stylesize.backtesting.weekly import WITH_TRANSFERS, WeeklyBacktest
from stylesize.reports.finding import Finding
from stylesize.reports.words import counted, money, percent

LIMITS = (
    "The stores start empty, and the warehouse has a made-up buy: a fifth more than each style went on to "
    "sell, missed by about 30%. Demand is what really sold, so it is zero wherever you had no stock, counts "
    "no substitution, and is valued at the price paid where the files have it. One pooled stock is the most "
    "that this buy could take."
)


def backtest_finding(backtest: WeeklyBacktest) -> Finding:
    totals, rule, seasons = backtest.totals, backtest.best_rule, backtest.by_season
    if not totals[rule]:
        return Finding(
            "", "Weeks of cover would have sold nothing in these weeks, so there is no comparison."
        )
    lead = totals[OURS] / totals[rule] - 1
    gap = percent(abs(lead), 1)
    verdict = "the same as" if gap == "0.0%" else f"{gap} {'more' if lead > 0 else 'less'} than"
    detail = (
        f"{money(totals[OURS], backtest.currency)} against {money(totals[rule], backtest.currency)}; "
        f"ahead in {(seasons[OURS] > seasons[rule]).sum()} of {counted(len(seasons), 'season')}."
    )
    if WITH_TRANSFERS in totals:
        added = totals[WITH_TRANSFERS] - totals[OURS]
        verb = "add" if added >= 0 else "lose"
        detail += f" Transfers {verb} {money(abs(added), backtest.currency)} after their cost."
    return Finding(
        percent(lead, 1, signed=True),
        f"Week by week, our shipments would have taken {verdict} the best rule, {rule}.",
        detail,
    )


def seasons_table(backtest: WeeklyBacktest) -> pd.DataFrame:
    table = backtest.by_season.round().astype(int).rename_axis(columns=None).reset_index()
    return table.rename(columns={"range": "Size range", "season": "Season from"})
