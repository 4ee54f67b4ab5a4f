"""Scenarios side by side. Only orders for the same range, place, weeks and stock on hand are ranked."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import pandas as pd

from stylesize.arrays import content_digest
from stylesize.messages import InputError, Note
from stylesize.planning import Gain, gain
from stylesize.reports.buy.what_if import what_differs
from stylesize.reports.finding import Finding
from stylesize.reports.look import SERIES
from stylesize.reports.plan.charts import profit_ranges
from stylesize.reports.plan.findings import place_name
from stylesize.reports.plan.tables import assumptions
from stylesize.reports.words import PLAN_NAMES, counted, money, money_range, percent
from stylesize.ui.shell import cached_plans, session, show
from stylesize.ui.what_if import scenario_list
from stylesize.whatif import OWN, ScoredPlan
from stylesize.workflows import Setup
from stylesize.workspace import SavedScenario
from stylesize.workspace.kept_orders import Setting


@dataclass(frozen=True)
class Compared:
    name: str
    setup: Setup
    plan: ScoredPlan

    @property
    def question(self) -> Hashable:
        """What the order is for. Two answers to different questions cannot be ranked."""
        scenario, held = self.setup.scenario, int(self.setup.problem.on_hand.sum())
        return scenario.size_range, scenario.place, scenario.weeks, scenario.changes.first_period, held

    @property
    def purpose(self) -> str:
        scenario, held = self.setup.scenario, int(self.setup.problem.on_hand.sum())
        start = f" from {scenario.changes.first_period}" if scenario.changes.first_period else ""
        stock = f", on top of {counted(held, 'unit')} on hand" if held else ""
        return (
            f"{scenario.size_range}, {place_name(scenario)}, {counted(scenario.weeks, 'week')}{start}{stock}"
        )

    @property
    def likely(self) -> str:
        bounds = self.plan.outcome.added_profit_range()
        return money_range(bounds.low, bounds.high, self.setup.market.currency)

    def money(self, amount: float, *, signed: bool = False) -> str:
        return money(amount, self.setup.market.currency, signed=signed)

    def gain_over(self, other: "Compared") -> Gain:
        """In what the orders add: stock on hand would have sold without them."""
        ours, theirs = self.plan.outcome, other.plan.outcome
        amount, error = ours.added_profit - theirs.added_profit, gain(ours, theirs).standard_error
        return Gain.over(amount, error, theirs.added_profit, theirs.profit_standard_error)


def section(current: Setup) -> None:
    saved = session.workspace().scenarios
    compared, problems = worked_out(saved, current)
    found = finding(compared, any_saved=bool(saved))
    show.section(found.answer, found.detail)
    scenario_list.save_control()
    show.checklist(problems, key="scenarios")
    side_by_side(compared if saved else [])
    scenario_list.manage(saved)


def worked_out(saved: Sequence[SavedScenario], current: Setup) -> tuple[list[Compared], list[Note]]:
    chosen = scenario_list.to_compare(saved)
    ranges = [each.name for each in session.workspace().history.ranges]
    scenarios = {each.name: each.scenario for each in chosen if each.scenario.size_range in ranges}
    if all(each.scenario.digest != current.scenario.digest for each in saved):
        scenarios.setdefault(scenario_list.ON_SCREEN, current.scenario)
    compared, notes = [], []
    for name, scenario in scenarios.items():
        try:
            setup = cached_plans.setup_of(scenario)
            compared.append(Compared(name, setup, cached_plans.plan(setup, scenario.policy)))
            if scenario.own_plan is not None:
                compared.append(Compared(f"{name}, your plan", setup, cached_plans.plan(setup, OWN)))
        except InputError as problem:
            notes.append(Note("warning", f"'{name}' does not fit these data. {problem}"))
    if any(each.history_digest != session.workspace().history.digest for each in chosen):
        text = "Some scenarios were saved on earlier data. Their results are worked out on today's."
        notes.append(Note("info", text))
    return compared, notes


def finding(compared: Sequence[Compared], *, any_saved: bool) -> Finding:
    if len(compared) < 2:
        step = (
            "Move a slider or ask a what-if, to compare."
            if any_saved
            else "It keeps the levers, what-ifs, rules, your own plan and the buy."
        )
        return Finding("", "Save what is on screen as a scenario, and compare it with others.", step)
    alike = _most_alike(compared)
    if len(alike) < 2:
        return Finding(
            "",
            "These scenarios are for different ranges, stores, weeks or stock, so they cannot be ranked.",
            "To compare, change only a what-if, a rule, the policy or an assumption.",
        )
    first, second = sorted(alike, key=lambda each: -each.plan.outcome.added_profit)[:2]
    others = " The others are for something else, and are not ranked." if len(alike) < len(compared) else ""
    return Finding(
        "",
        f"“{first.name}” earns {_against(first, second)}.",
        f"For {first.purpose}. Simulated, each under its own assumptions.{others}",
    )


def side_by_side(compared: Sequence[Compared]) -> None:
    if not compared:
        return
    colours = {each.name: SERIES[i % len(SERIES)] for i, each in enumerate(compared)}
    cards = [card(each, compared, colours[each.name]) for each in compared]
    scenario_list.card_rows(cards)
    if len(differing := what_differs({each.name: _settings(each) for each in compared})):
        show.text_table(differing)
    alike = _most_alike(compared)
    if (
        len(alike) > 1 and not alike[0].setup.problem.on_hand.any()
    ):  # the chart would count that stock as free
        outcomes = {each.name: each.plan.outcome for each in alike}
        show.chart(profit_ranges(outcomes, [colours[name] for name in outcomes]), "scenario-ranges")
    show.table(_table(compared))


def _settings(each: Compared) -> dict[str, Setting]:
    scenario = each.setup.scenario
    unsaid = {"Rules": scenario.rules, "What-ifs": scenario.changes}  # their words may be cut short
    return {
        "Plan": Setting(
            PLAN_NAMES[each.plan.key], content_digest(scenario.own_plan) if each.plan.key == OWN else ""
        ),
        **{
            title: Setting(text, content_digest(unsaid.get(title)))
            for title, text in assumptions(each.setup).items()
        },
        "Forecast": Setting(
            "; ".join(scenario.ahead.describe()) or "as it is", content_digest(scenario.ahead)
        ),
        "Tops up the stock count": Setting("yes" if scenario.top_up else "no"),
    }


def _most_alike(compared: Sequence[Compared]) -> list[Compared]:
    """Of two sets as large, the later."""
    sets = ([other for other in compared if other.question == each.question] for each in reversed(compared))
    return max(sets, key=len)


def _against(first: Compared, second: Compared) -> str:
    difference = first.gain_over(second)
    if not difference.is_clear:
        return f"about the same as “{second.name}”"
    # A multiple of next to nothing says nothing.
    share = f" ({percent(difference.share, 1)})" if difference.share and difference.share < 1 else ""
    return f"{first.money(difference.amount)}{share} more than “{second.name}”"


def card(each: Compared, compared: Sequence[Compared], colour: str) -> show.Card:
    outcome = each.plan.outcome
    first = next(other for other in compared if other.question == each.question)
    lines = [
        f"Likely {each.likely}",
        f"{PLAN_NAMES[each.plan.key]} · {counted(outcome.units, 'unit')} "
        f"· {percent(outcome.sell_through)} sell-through",
    ]
    if first is not each:
        difference = each.gain_over(first)
        amount = f"{each.money(difference.amount, signed=True)} on" if difference.is_clear else "Level with"
        lines.append(f"{amount} “{first.name}”")
    if any(other.question != each.question for other in compared):
        lines.append(each.purpose)
    beside = "added by the order" if outcome.problem.on_hand.any() else "simulated profit"
    alert = f"Breaks {counted(len(each.plan.breaches), 'rule')}" if each.plan.breaches else ""
    return show.Card(each.name, each.money(outcome.added_profit), lines, colour, beside, alert)


def _table(compared: Sequence[Compared]) -> pd.DataFrame:
    currency = f", {code}" if (code := compared[0].setup.market.currency) else ""
    outcomes = {each.name: each.plan.outcome for each in compared}
    return pd.DataFrame(
        {
            "Scenario": name,
            f"The order adds{currency}": outcome.added_profit,
            f"Poor season{currency}": outcome.added_profit_range().low,
            f"Good season{currency}": outcome.added_profit_range().high,
            "Units": outcome.units,
            f"Cost{currency}": outcome.cost,
            "Styles": outcome.styles_offered,
            "Sell-through %": outcome.sell_through,
            "Lost sales": outcome.lost_units,
            "Leftovers": outcome.leftovers,
        }
        for name, outcome in outcomes.items()
    )
