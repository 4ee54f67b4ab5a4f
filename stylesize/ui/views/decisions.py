"""The buy and the week's plan as they stand. A view shows them, and never works them out."""

from stylesize.chain.buying import Buy
from stylesize.chain.replenishing import WeekPlan
from stylesize.ui.shell import jobs, session, stock
from stylesize.ui.week.state import PLAN_RUN
from stylesize.workspace import saved_buy
from stylesize.workspace.week_runs import week_from


def buy() -> Buy | None:
    saved = saved_buy.saved_buy(session.workspace())
    return saved.buy if saved else jobs.last_result("buy")


def week_plan() -> WeekPlan | None:
    """Not one that was made for an earlier week."""
    if run := session.workspace().runs.get(PLAN_RUN):
        saved = week_from(run.content)
        return saved.plan if saved.as_of == stock.this_week() else None
    return jobs.last_result("week")
