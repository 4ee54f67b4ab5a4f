"""What a plan for every store comes to, in a sentence or two."""

from stylesize.chain import Allocation
from stylesize.model import Market
from stylesize.range_forecast import aligned
from stylesize.reports.buy.findings import far_from_rate_of_sale
from stylesize.reports.finding import Finding
from stylesize.reports.likely import likely_money, money_range
from stylesize.reports.plan.findings import gain_phrase
from stylesize.reports.words import counted, money, sizes_named


def allocation_finding(allocation: Allocation, fitted: Market | None = None) -> Finding:
    """`fitted` is the range's market with its forecast, which knows what sold lately."""
    problem, total, currency = allocation.problem, allocation.total, allocation.problem.market.currency
    units, stores = counted(total.units, "unit"), stores_served(allocation)
    weeks = counted(problem.weeks, "week")
    added = f"adds {likely_money(total.added_profit, currency)}"
    likely = f"(likely range {money_range(total.added_profit, currency)})"
    if not total.units:
        return Finding(
            "Nothing", f"{'Send' if allocation.supply else 'Buy'} nothing for {stores} over {weeks}."
        )
    if allocation.supply:
        answer = f"Send {units} to {stores}: over {weeks} that {added} before their cost {likely}."
        return Finding(units, answer, _against_a_split(allocation))
    answer = f"Stocking {stores} once for {weeks} takes {units}, and {added} of profit {likely}."
    return Finding(units, answer, _against_recent_sales(allocation, fitted))


def stores_served(allocation: Allocation) -> str:
    """Those that get units, so no closed store is counted. All of them, if none does."""
    return counted(int(allocation.units.any(axis=(1, 2)).sum()) or len(allocation.stores), "store")


def shortage_sentence(allocation: Allocation) -> str:
    supply, sizes = allocation.supply, allocation.problem.market.sizes
    assert supply is not None
    worth = supply.worth_buying_by_size
    if worth.any():
        ranked = [sizes[k] for k in (-worth).argsort(kind="stable") if worth[k]]
        more = counted(worth.sum(), "more unit")
        return f"{more} would pay at cost, most of all in {sizes_named(ranked[:3])}."
    if supply.short_sizes:
        short = sizes_named(supply.short_sizes)
        return f"Some demand for {short} goes unmet, but no further unit would pay at cost."
    return "No size runs short."


def _against_a_split(allocation: Allocation) -> str:
    """Like with like: what packs save in handling is no gain from placing the units."""
    supply, currency = allocation.supply, allocation.problem.market.currency
    assert supply is not None
    placing = f"Simulated, it earns {gain_phrase(supply.placing_gain, 'a split by traffic', currency)}"
    if not supply.handling_saved:
        return f"{placing}."
    handling = (
        f"{money(abs(supply.handling_saved), currency)} {'less' if supply.handling_saved > 0 else 'more'}"
    )
    return f"{placing}, before handling, which costs {handling}."


def _against_recent_sales(allocation: Allocation, fitted: Market | None) -> str:
    if fitted is None or (forecast := fitted.forecast) is None:
        return ""
    problem, recent = allocation.problem, forecast.recent
    weekly = recent.sold.sum(axis=(0, 2)) / recent.weeks_on_sale.clip(1, max(recent.weeks, 1))
    would_sell = problem.weeks * aligned(weekly, (forecast.styles, problem.market.styles)).sum()
    is_top_up = bool(problem.stock.any())
    return far_from_rate_of_sale(
        "the order", allocation.total.units, would_sell, recent.sale_weeks, is_top_up=is_top_up
    )
