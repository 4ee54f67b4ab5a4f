"""The buy and the week's plan as they stand. A view shows them, and never works them out."""

from stylesize.chain.buying import Buy
from stylesize.chain.replenishing import WeekPlan
from stylesize.ui.shell import jobs, session
from stylesize.ui.week import running
from stylesize.workspace import saved_buy


def buy() -> Buy | None:
    saved = saved_buy.saved_buy(session.workspace())
    return saved.buy if saved else jobs.last_result("buy")


def week_plan() -> WeekPlan | None:
    return running.latest_plan()
