"""The week's plan in a planner's words."""

from stylesize.chain.replenishing import ShippingTerms, WeekPlan
from stylesize.chain.replenishing.broken_runs import MENDS, NEIGHBOURS, REORDER
from stylesize.messages import Note
from stylesize.reports.finding import Finding
from stylesize.reports.words import count, counted, joined, money, percent

_ALL_LOST = 0.995  # a share that rounds to 100%


def week_finding(plan: WeekPlan, terms: ShippingTerms, currency: str | None) -> Finding:
    sent, moved = plan.to_send["units"].sum(), plan.to_move["units"].sum()
    stores, routes = plan.to_send["store"].nunique(), len(plan.routes)
    if not (sent or moved):
        why = "The warehouse has no stock of these styles."
        if plan.totals["warehouse"].any():
            why = "Within your terms and rules, no unit is worth more in a store now than where it is."
        return Finding("", "Nothing is worth sending this week.", why)
    actions = []
    if sent:
        actions.append(f"send {counted(sent, 'unit')} to {counted(stores, 'store')}")
    if moved:
        actions.append(
            f"transfer {count(moved) if sent else counted(moved, 'unit')} on {counted(routes, 'route')}"
        )
    added, weeks = added_sales(plan), weeks_named(terms.first_weeks)
    detail = f"Up to {money(added, currency)} more sales {weeks}."
    return Finding(count(sent), f"This week, {' and '.join(actions)}.", detail if added > 0 else "")


def plan_notes(plan: WeekPlan, weekly_sales: float, terms: ShippingTerms) -> list[Note]:
    """What the headline leaves unsaid."""
    notes = []
    weeks = plan.to_send["units"].sum() / weekly_sales if weekly_sales else 0
    if weeks > 2 * terms.first_weeks:
        text = (
            f"The shipments are {weeks:.1f} weeks of recent sales, as they also fill holes in the size runs."
        )
        notes.append(Note("assumption", text))
    if added_sales(plan) > 0:
        text = "Some shoppers who miss their size buy another style, so the chain gains less than is shown."
        notes.append(Note("assumption", text))
    return notes


def added_sales(plan: WeekPlan) -> float:
    return float(plan.totals["sales_with"].sum() - plan.totals["sales_without"].sum())


def weeks_named(weeks: float) -> str:
    return "next week" if weeks == 1 else f"in {counted(weeks, 'week')}"


def broken_runs_finding(plan: WeekPlan, currency: str | None) -> Finding:
    runs, holes = plan.broken_runs, plan.holes
    if runs.empty:
        return Finding("", "No size run is broken.")
    lost, after = runs["lost"].sum(), runs["lost_after"].sum()
    reorder = holes.loc[holes["mend"] == REORDER, "lost"].sum()
    detail = f"With this plan it is {money(after, currency)}."
    if reorder:
        detail += f" Only a reorder mends {money(reorder, currency)} of it."
    return Finding(
        money(lost, currency),
        f"{counted(len(runs), 'broken run')} {'loses' if len(runs) == 1 else 'lose'} "
        f"{money(lost, currency)} of sales a week.",
        detail,
    )


def lost_by_mend(plan: WeekPlan) -> dict[str, float]:
    lost = plan.holes.groupby("mend")["lost"].sum()
    return {mend: float(lost[mend]) for mend in MENDS if mend in lost.index}


def neighbours_sentence(plan: WeekPlan) -> str:
    """How much of a hole's demand is lost, by what is beside it."""
    sums = plan.holes.groupby("neighbours")[["wanted", "lost"]].sum()
    if sums.empty or sums["lost"].sum() > _ALL_LOST * sums["wanted"].sum():
        return ""
    places = ("with no neighbour in stock", "beside one stocked size", "between two stocked sizes")
    shares = [
        f"{percent(sums.at[kind, 'lost'] / sums.at[kind, 'wanted'])} {place}"
        for kind, place in zip(NEIGHBOURS, places, strict=True)
        if kind in sums.index
    ]
    return (
        f"Some shoppers take the next size. Of those who want a missing one, a store loses {joined(shares)}."
    )
