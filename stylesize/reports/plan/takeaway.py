"""What goes into the workbook and the printed summary."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from stylesize.messages import Note
from stylesize.reports.estimate.findings import curve_finding, lost_sales_finding, sureness_finding
from stylesize.reports.finding import Finding
from stylesize.reports.plan.findings import change_finding
from stylesize.reports.plan.tables import assumptions, outcome_table
from stylesize.reports.words import PLAN_NAMES
from stylesize.whatif import PRACTICE, ScoredPlan
from stylesize.workflows import Setup


@dataclass(frozen=True, eq=False)
class Takeaway:
    """`plans` includes the split by sales. `chosen` is the key of the plan to order."""

    data_title: str
    setup: Setup
    plans: Mapping[str, ScoredPlan]
    chosen: str

    @property
    def findings(self) -> dict[str, Finding]:
        fit = self.setup.fit
        return {
            "Under-bought": curve_finding(fit),
            "What stock-outs cost": lost_sales_finding(fit),
            "What to change": change_finding(
                self.plans["recommended"], self.plans[PRACTICE], self.setup.scenario
            ),
            "How sure we are": sureness_finding(fit),
        }

    @property
    def comparison(self) -> pd.DataFrame:
        table = outcome_table({PLAN_NAMES[key]: plan.outcome for key, plan in self.plans.items()})
        breaches = [" ".join(plan.breaches) for plan in self.plans.values()]
        return table.assign(**{"Rules broken": breaches}) if any(breaches) else table

    @property
    def assumptions(self) -> dict[str, str]:
        market = self.setup.market
        covers = "includes forecast error" if market.spread else "covers chance alone, not forecast error"
        basis = (
            f"Simulated, in {market.currency or 'the currency of the files'}. The 80% likely range {covers}."
        )
        demand = "; ".join(self.setup.scenario.ahead.describe())
        return {
            "Data": self.data_title,
            "Plan": PLAN_NAMES[self.chosen],
            **assumptions(self.setup),
            "Demand": demand or ("The forecast" if market.spread else "The history's average week"),
            "Profit": basis,
        }

    @property
    def notes(self) -> tuple[Note, ...]:
        plan = self.plans[self.chosen]
        return tuple(dict.fromkeys((*self.setup.market.notes, *plan.notes, *plan.outcome.notes)))
