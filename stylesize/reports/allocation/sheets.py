"""A chain run in the workbook."""

from stylesize.chain import Allocation, allocation_lines, pack_contents, pack_lines, store_lines
from stylesize.model import Market, alpha_from_beta
from stylesize.reports.allocation.findings import allocation_finding
from stylesize.reports.likely import share_range, units_range
from stylesize.reports.words import alpha_text, percent
from stylesize.reports.workbook import Workbook


def chain_workbook(allocation: Allocation, fitted: Market | None = None) -> bytes:
    market, book = allocation.problem.market, Workbook()
    book.add_order(market, allocation.order)
    book.add_grid("Chain total", market, allocation.order, int(allocation.order.max()))
    book.add_table("Allocation lines", allocation_lines(allocation))
    book.add_table("Stores", store_lines(allocation))
    if allocation.packs:
        book.add_table("Packs", pack_contents(allocation))
        book.add_table("Pack lines", pack_lines(allocation))
    notes = (*market.notes, *allocation.notes)
    book.add_assumptions(
        _expectations(allocation, fitted) | _assumptions(allocation), notes, "Chain assumptions"
    )
    return book.finished()


def _expectations(allocation: Allocation, fitted: Market | None) -> dict[str, str]:
    finding, total = allocation_finding(allocation, fitted), allocation.total
    return {
        "The plan": f"{finding.answer} {finding.detail}".strip(),
        "Units sold, 80% likely range": units_range(total.units_sold),
        "Sell-through, 80% likely range": share_range(total.sell_through_range()),
        "Currency": allocation.problem.market.currency or "that of the files",
    }


def _assumptions(allocation: Allocation) -> dict[str, str]:
    problem = allocation.problem
    supply, packs = problem.supply, problem.packs
    return {
        "Size range": problem.market.name,
        "Weeks": f"{problem.weeks:g}",
        "Take the next size, β₀": f"{problem.market.beta:.2f}",
        "Size fussiness, α₀": alpha_text(alpha_from_beta(problem.market.beta)),
        "A leftover is worth": f"{percent(problem.leftover_value)} of cost",
        "Rules in each store": "; ".join(problem.rules.describe()) or "none",
        "Stock on hand": "none" if problem.on_hand is None else f"{problem.on_hand.sum():,} units",
        "Supply": "unlimited"
        if supply is None
        else f"{supply.sum():,} units, {percent(problem.holdback)} held back; "
        f"a unit that stays is worth {percent(problem.warehouse_value or problem.leftover_value)} of cost",
        "Packs": f"cartons of {packs.carton_size}, a loose unit costing {packs.handling_cost:,.2f}"
        if packs
        else "none",
    }
