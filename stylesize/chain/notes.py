"""What a planner should know before acting on a chain plan."""

from collections.abc import Iterator

import numpy as np

from stylesize.chain.problem import ChainProblem
from stylesize.chain.results import Allocation, PackReport, SupplyReport
from stylesize.chain.store_tasks import full_range_demand
from stylesize.messages import Note, listing
from stylesize.model import AVERAGE_WEEK
from stylesize.planning.forced_orders import notes_on_forced_units

_LOW_SELL_THROUGH = 0.5


def notes_on(allocation: Allocation) -> Iterator[Note]:
    """Assumptions and warnings, most general first."""
    problem = allocation.problem
    if not problem.market.stores:
        yield Note("assumption", "The model lists no stores, so this is a plan for one average store.")
    if problem.market.ignores_its_forecast:
        yield AVERAGE_WEEK
    if len(problem.stores) > 1 and problem.rules.in_force():
        yield Note("info", f"Each store keeps these rules on its own: {'; '.join(problem.rules.describe())}.")
    if problem.stock.any():
        yield Note("assumption", f"The {problem.stock.sum():,} units on hand are paid for and are not moved.")
    if allocation.supply is not None:
        yield from _on_supply(allocation, allocation.supply)
    elif allocation.units.any():
        yield from _on_demanded_units(allocation)
    elif not problem.carried.any():
        yield Note("warning", "Nothing is ordered: no demand is expected for any style in any store.")
    else:
        yield Note(
            "warning",
            f"Nothing is worth ordering for {problem.weeks:g} weeks: no further unit is likely enough "
            "to sell to pay for itself. Try a longer horizon, or say what a leftover is worth.",
        )
    if allocation.packs is not None:
        yield from _on_packs(problem, allocation.packs)


def _on_demanded_units(allocation: Allocation) -> Iterator[Note]:
    problem = allocation.problem
    if not problem.rules.demanding():
        return
    demand, by_style = full_range_demand(problem).sum(axis=(0, 2)), allocation.order.sum(axis=1)
    yield from notes_on_forced_units(problem.market, problem.rules, by_style, demand)
    if unwanted := int(allocation.units[~problem.carried].sum()):
        yield Note(
            "warning",
            f"Forced styles and locked cells send {unwanted:,} units to stores with no demand for them.",
        )


def _on_supply(allocation: Allocation, report: SupplyReport) -> Iterator[Note]:
    problem, market = allocation.problem, allocation.problem.market
    yield Note("assumption", "The warehouse's stock is paid for, so profit is not charged with its cost.")
    if (unmade := np.argwhere(report.stays_back * ~market.made)).size:
        cells = listing((f"{market.styles[j]} {market.sizes[k]}" for j, k in unmade), most=3)
        yield Note(
            "warning", f"The supply has sizes that the style is not made in, and they stay back: {cells}."
        )
    if spare := int(((report.stays_back - report.held_back) * market.made).sum()):
        beyond = " beyond the holdback" if problem.holdback else ""
        barred = ", or a rule bars them" if problem.rules.in_force() else ""
        yield Note(
            "info",
            f"{spare:,} units{beyond} stay in the warehouse: "
            f"they would add next to nothing in any store{barred}.",
        )
    if spare and report.placing_gain.amount < 0 and not problem.rules.in_force():
        yield Note("info", "The split by traffic ships those units too, which earns more if freight is free.")
    if allocation.units.any() and allocation.total.sell_through < _LOW_SELL_THROUGH:
        yield Note(
            "warning",
            f"Only {allocation.total.sell_through:.0%} of the stores' stock is expected to sell. "
            "To keep more back, set a holdback or raise what a unit is worth in the warehouse.",
        )
    if set(problem.rules.in_force()) - {"dropped_styles"}:
        yield Note(
            "info", "The split by traffic does not keep your rules, so it can earn more than this plan."
        )
    if report.handling_saved:
        yield Note(
            "info",
            "The split by traffic ships every unit loose. What cartons save in handling is counted apart "
            "from what better placing gains.",
        )


def _on_packs(problem: ChainProblem, report: PackReport) -> Iterator[Note]:
    assert problem.packs is not None
    if not problem.packs.handling_cost:
        yield Note(
            "warning", "Loose units cost nothing to handle here, so packs save nothing. Give a handling cost."
        )
    elif not report.counts.any() and report.loose.any():
        yield Note(
            "warning",
            f"No carton of {problem.packs.carton_size} pays, so all units ship loose. Try a smaller one.",
        )
