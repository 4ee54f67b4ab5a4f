"""What the forecast comes to, in a sentence or two."""

from datetime import date

import numpy as np

from stylesize.forecasting import is_far
from stylesize.forecasting.tables import total_demand
from stylesize.history import RangeHistory
from stylesize.model import Market
from stylesize.reports.finding import Finding
from stylesize.reports.words import count, counted, rounded

_YEAR_DAYS = 364  # so that the days of the week match


def demand_finding(fitted: Market, ahead: Market, weeks: float) -> Finding:
    total, low, high = total_demand(ahead, weeks)
    if not total > 0:
        return Finding("No demand", "Nothing in this range is still selling.")
    weekly, (total, low, high) = total / weeks, (rounded(each, high - low) for each in (total, low, high))
    likely = f" (likely range {count(low)} to {count(high)})" if ahead.spread else ""
    answer = (
        f"Shoppers will want about {counted(total, 'unit')} in the next {counted(weeks, 'week')}{likely}."
    )
    if ahead.spread is None:
        answer = f"{counted(weeks, 'average week')} of the history make {counted(total, 'unit')} of demand."
    if fitted.forecast is None:
        return Finding(counted(total, "unit"), answer)
    recent = fitted.forecast.recent
    lately = recent.sold.sum() / recent.weeks
    stock = " with every size in stock" if fitted.forecast.knows_stock else ""
    peaks = recent.sale_weeks
    sale = f", with {counted(peaks, 'sale or peak week')} among them" if peaks else ""
    against_sales = (
        f"That is {count(weekly)} a week{stock}, from today's styles alone. "
        f"The last {counted(recent.weeks, 'week')} sold {count(lately)} a week{sale}."
    )
    return Finding(counted(total, "unit"), answer, against_sales)


def a_year_ago(history: RangeHistory, fitted: Market, weeks: float) -> str:
    """What the same weeks sold last year, where the history holds all of them. It may be empty."""
    if not (fitted.forecast and fitted.forecast.first_day):
        return ""
    today = date.fromisoformat(fitted.forecast.first_day)
    starts = np.array([(date.fromisoformat(name) - today).days + _YEAR_DAYS for name in history.periods])
    days_within = np.clip(starts + history.period_days, 0, 7 * weeks) - np.clip(starts, 0, 7 * weeks)
    if days_within.sum() < 7 * weeks:
        return ""
    sold = (days_within / history.period_days)[history.period] @ history.sold.sum(axis=1)
    return f"A year ago the same weeks sold {count(sold / weeks)} a week, new styles and any sale included."


def far_from_recent(units_sold: float, weeks: float, recent_rate: float | None, sale_weeks: float = 0) -> str:
    """A sentence if a plan expects to sell much more or less than has lately sold; else empty."""
    if recent_rate is None or not is_far(units_sold, weeks * recent_rate):
        return ""
    way = "above" if units_sold > weeks * recent_rate else "below"
    weekly = count(units_sold / weeks)
    sale = f", with {counted(sale_weeks, 'sale or peak week')}" if sale_weeks else ""
    return f"It expects to sell {weekly} a week, far {way} the {count(recent_rate)} sold lately{sale}."
