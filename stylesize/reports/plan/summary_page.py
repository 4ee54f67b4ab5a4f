"""The summary as one HTML file, with no script and nothing to fetch."""

from pathlib import Path

import jinja2
import numpy as np
import pandas as pd

from stylesize.reports.estimate.curves import curves_of
from stylesize.reports.estimate.tables import curve_table
from stylesize.reports.look import NOT_MADE, NOT_STOCKED
from stylesize.reports.plan.findings import store_finding
from stylesize.reports.plan.takeaway import Takeaway
from stylesize.reports.words import PLAN_NAMES, percent
from stylesize.whatif import PRACTICE

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
)


def summary_html(takeaway: Takeaway) -> str:
    fit, market, plan = takeaway.setup.fit, takeaway.setup.market, takeaway.plans[takeaway.chosen]
    curves = curves_of(fit)
    ordered = np.flatnonzero(plan.units.any(axis=1))
    return _TEMPLATES.get_template("summary_page.html").render(
        takeaway=takeaway,
        market=market,
        fit=fit,
        bars=curves,
        tallest=max(curves.sales.max(), curves.demand.max()),
        plan=plan,
        plan_name=PLAN_NAMES[plan.key],
        finding=store_finding(takeaway.setup, plan, takeaway.plans[PRACTICE]),
        rows=ordered[np.argsort(-plan.units[ordered].sum(axis=1), kind="stable")],
        most_units=max(plan.units.max(), 3),
        marks={"not_stocked": NOT_STOCKED, "not_made": NOT_MADE},
        curves=_as_text(curve_table(fit)),
        comparison=_upright(_as_text(takeaway.comparison.drop(columns="Rules broken", errors="ignore"))),
        breaches={PLAN_NAMES[key]: each.breaches for key, each in takeaway.plans.items() if each.breaches},
    )


def _upright(table: pd.DataFrame) -> pd.DataFrame:
    """A column for each plan: a column for each figure does not fit across a page."""
    return table.set_index(table.columns[0]).rename_axis(None).T.reset_index(names="")


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    def formatted(values: pd.Series) -> pd.Series:
        if str(values.name).endswith("%"):
            return values.map(lambda share: percent(share, 1))
        if values.dtype.kind == "f" and values.abs().max() < 100:
            return values.map("{:.1f}".format)
        return values.map("{:,.0f}".format) if values.dtype.kind in "iuf" else values

    return table.apply(formatted)
