"""The limits on what can be asked, which hold on the page, in the commands and in Python alike."""

from stylesize.messages import InputError

MOST_WEEKS = 104  # a forecast knows one year's seasons; beyond two it only repeats them
MOST_LEAD_WEEKS = 104
MOST_LIFT = 20.0  # about the largest that a clearance sale has shown
MOST_TOTAL = 10_000_000  # units of one range


def require_horizon(weeks: float) -> None:
    if not 0 < weeks <= MOST_WEEKS:
        raise InputError(f"The horizon is {weeks:g} weeks. Give a number above 0, up to {MOST_WEEKS}.")


def require_lead_time(weeks: float) -> None:
    if not 0 <= weeks <= MOST_LEAD_WEEKS:
        raise InputError(f"The lead time is {weeks:g} weeks. Give a number from 0 to {MOST_LEAD_WEEKS}.")


def require_demand(lift: float, total: float | None) -> None:
    if lift > MOST_LIFT:
        raise InputError(f"The lift is {lift:g} times demand. Give a number above 0, up to {MOST_LIFT:g}.")
    if total is not None and total > MOST_TOTAL:
        raise InputError(f"The expected total is {total:g} units. Give a number up to {MOST_TOTAL:,}.")
