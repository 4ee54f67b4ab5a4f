"""All size ranges at a glance, those with most at stake first."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stylesize.estimation import RangeFit
from stylesize.reports.estimate.curves import curves_of
from stylesize.reports.estimate.findings import curve_finding
from stylesize.reports.finding import Finding
from stylesize.reports.words import counted, joined, money, percent
from stylesize.tolerances import TINY


def overview_finding(fits: Sequence[RangeFit], history_ranges: int) -> Finding:
    """`fits` are in the order of their stake."""
    if history_ranges == 1:
        return Finding("", curve_finding(fits[0]).answer)
    ranges, flows = counted(len(fits), "size range"), [fit.demand for fit in fits if fit.demand]
    if not flows:
        units = sum(int(fit.units_sold.sum()) for fit in fits)
        return Finding(
            "",
            f"{counted(units, 'unit')} sold in {ranges}; the largest is “{fits[0].name}”.",
            "The files hold no stock history, so size curves follow sales and lost sales are unknown.",
        )
    lost, demand = (sum(getattr(each, name).sum() for each in flows) for name in ("lost", "total"))
    worst = max(fits, key=lambda fit: (_lost_money(fit), fit.demand.lost.sum() if fit.demand else 0))
    worth = sum(map(_lost_money, fits))
    amount = f", worth {money(worth, worst.market.currency)} at full price" if worth else ""
    return Finding(
        "",
        f"Across {ranges}, missing sizes lost an estimated "
        f"{percent(lost / max(demand, TINY))} of demand{amount}.",
        f"Most of it is in “{worst.name}”."
        if _lost_money(worst) > worth / 2
        else f"“{worst.name}” lost most.",
    )


def overview_table(fits: Sequence[RangeFit], sales_at_full_price: Sequence[float]) -> pd.DataFrame:
    currency = fits[0].market.currency
    table = pd.DataFrame(
        {
            "Size range": fit.name,
            "Units sold": int(fit.units_sold.sum()),
            "At full price": money(worth, currency) if worth else None,
            "Lost to missing sizes": money(_lost_money(fit), currency) if _lost_money(fit) else None,
            "Under-bought sizes": _under_bought(fit),
            "Styles on sale": int(fit.market.forecast.live.any(axis=0).sum())
            if fit.market.forecast
            else None,
            "Would take the next size": _beta(fit),
        }
        for fit, worth in zip(fits, sales_at_full_price, strict=True)
    )
    return table.dropna(axis="columns", how="all")


def _lost_money(fit: RangeFit) -> float:
    return float(np.nansum(fit.demand.lost_by_style.money)) if fit.demand else 0.0


def _under_bought(fit: RangeFit) -> str | None:
    if not fit.uncensored or len(fit.market.sizes) == 1:
        return None
    return (
        joined([fit.market.sizes[k] for k in np.flatnonzero(curves_of(fit).under_bought)]) or "none clearly"
    )


def _beta(fit: RangeFit) -> str | None:
    return percent(fit.market.beta) if fit.has_neighbours and fit.substitution.estimated else None
