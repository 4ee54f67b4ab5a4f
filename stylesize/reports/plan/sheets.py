"""One store's plans as a workbook."""

from stylesize.reports.estimate.tables import curve_table
from stylesize.reports.likely import money_range, share_range, units_range
from stylesize.reports.plan.findings import store_finding
from stylesize.reports.plan.takeaway import Takeaway
from stylesize.reports.words import PLAN_NAMES
from stylesize.reports.workbook import Workbook
from stylesize.whatif import PRACTICE


def plan_workbook(takeaway: Takeaway) -> Workbook:
    market, book = takeaway.setup.market, Workbook()
    book.add_order(market, takeaway.plans[takeaway.chosen].units)
    most_units = max(int(plan.units.max()) for plan in takeaway.plans.values())
    for key, plan in takeaway.plans.items():
        book.add_grid(PLAN_NAMES[key], market, plan.units, most_units)
    book.add_table("Comparison", takeaway.comparison)
    book.add_table("Size curves", curve_table(takeaway.setup.fit))
    book.add_assumptions(_expected_results(takeaway) | takeaway.assumptions, takeaway.notes)
    return book


def _expected_results(takeaway: Takeaway) -> dict[str, str]:
    plan, currency = takeaway.plans[takeaway.chosen], takeaway.setup.market.currency
    outcome = plan.outcome
    finding = store_finding(takeaway.setup, plan, takeaway.plans[PRACTICE])
    return {
        "The order": f"{finding.answer} {finding.detail}".strip(),
        "Profit added, 80% likely range": money_range(outcome.added_profit_range(), currency),
        "Units sold, 80% likely range": units_range(outcome.units_sold_range()),
        "Sell-through, 80% likely range": share_range(outcome.sell_through_range()),
    }
