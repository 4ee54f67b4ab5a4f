"""The buy and the week's plan as they stand. A view shows them, and never works them out."""

from stylesize.chain.buying import Buy
from stylesize.chain.replenishing import WeekPlan
from stylesize.messages import Note
from stylesize.ui.buy import current_buy
from stylesize.ui.week import running


def buy() -> Buy | None:
    return current_buy.finished()


def on_buy() -> list[Note]:
    text = "The buy is as it was saved. The data, stock, prices or what-ifs have changed since."
    return [] if current_buy.is_current() else [Note("warning", text)]


def week_plan() -> WeekPlan | None:
    return running.latest_plan()
