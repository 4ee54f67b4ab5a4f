"""An estimate as tables. A column whose name ends in % holds shares."""

import numpy as np
import pandas as pd

from stylesize.estimation import LostSales, RangeFit
from stylesize.reports.estimate.curves import curves_of
from stylesize.reports.estimate.findings import size_reasons
from stylesize.reports.words import in_currency


def curve_table(fit: RangeFit) -> pd.DataFrame:
    """A line per size. Columns that would say nothing of this range are left out."""
    curves, has_curve = curves_of(fit), len(fit.market.sizes) > 1
    compared, reasons = has_curve and fit.uncensored, size_reasons(fit)
    difference = np.round((curves.demand - curves.sales) * 100, 2) + 0.0  # the sum turns -0 into 0
    table = pd.DataFrame(
        {
            "Size": fit.market.sizes,
            "Units sold": fit.units_sold,
            "Sales %": curves.sales,
            "Demand %": curves.demand,
            "Low %": curves.low if has_curve else None,
            "High %": curves.high if has_curve else None,
            "Difference, points": difference if compared else None,
            "Out of stock %": fit.out_of_stock if has_curve else None,
            "In a full size run %": curves.full_run,
            "Reason": reasons if any(reasons) else None,
        }
    )
    return table.dropna(axis="columns", how="all")


def lost_sales_table(lost: LostSales, what: str, currency: str | None = None) -> pd.DataFrame:
    """Sizes in their order; styles and stores with the largest loss first."""
    table = pd.DataFrame({what: lost.names, "Units lost": lost.units})
    if not np.isnan(lost.money).all():
        table[in_currency("At full price", currency)] = lost.money
    return table if what == "Size" else table.sort_values("Units lost", ascending=False)
