"""The Summary page: all ranges, the one picked, and the next step."""

import numpy as np
import streamlit as st

from stylesize.estimation import RangeFit
from stylesize.forecasting import weeks_ahead
from stylesize.history import RangeHistory
from stylesize.messages import InputError
from stylesize.reports.estimate import findings
from stylesize.reports.estimate.charts import size_curves
from stylesize.reports.estimate.overview import overview_finding, overview_table
from stylesize.reports.estimate.range_lines import by_stake
from stylesize.reports.finding import Finding
from stylesize.reports.forecast.findings import demand_finding
from stylesize.reports.look import AMBER, GREY, TEAL
from stylesize.reports.look_back import furthest_off, look_back_finding
from stylesize.reports.words import counted
from stylesize.ui import needs
from stylesize.ui.shell import cached_plans, session, show, stock
from stylesize.ui.shell.frame import link_to
from stylesize.workflows.look_back import LookBack, look_back
from stylesize.workspace.kept_forecasts import last_forecast
from stylesize.workspace.stock import stock_digests

_RED = "#d55e00"
_UNDER_THE_CARDS = (
    ("size_curves", "See the size curves"),
    ("size_curves", "See the lost sales"),
    ("weeks_ahead", "See the forecast"),
    ("estimate", "See the estimate"),
)


def all_ranges() -> None:
    workspace = session.workspace()
    assert workspace.fit is not None
    fits = {each.name: each for each in workspace.fit.ranges}
    main, tiny = by_stake([each for each in workspace.history.ranges if each.name in fits])
    demo = "This is a made-up footwear chain. Load your own files on the Data page."
    overview = overview_finding([fits[each.name] for each in (*main, *tiny)], len(fits))
    if back := _look_back():
        show.finding(look_back_finding(back))
        if len(off := furthest_off(back)):
            show.table(off, row_height=28, height="content")
        link_to("chain", "Next: this week's order")
        show.section(overview.answer)
    else:
        show.finding(overview, demo if workspace.is_demo else "")
        link_to(*_next_step(fits[main[0].name]))
    if len(fits) > 1:
        _table(fits, main)
    if tiny:
        with st.expander(f"{counted(len(tiny), 'small size range')}, with little at stake"):
            _table(fits, tiny)


def one_range(fit: RangeFit) -> None:
    curve, scenario = findings.curve_finding(fit), session.scenario()
    if len(session.workspace().history.ranges) > 1:
        show.section(f"{fit.name}. {curve.answer}")
    show.cards(
        [
            _card("Under-bought", Finding(curve.figure, curve.detail), AMBER),
            _card("What stock-outs cost", findings.lost_sales_finding(fit), _RED),
            _card(f"The next {counted(scenario.weeks, 'week')}", _demand(fit), TEAL),
            _card("How sure we are", findings.sureness_finding(fit), GREY),
        ]
    )
    for column, (page, label) in zip(st.columns(len(_UNDER_THE_CARDS)), _UNDER_THE_CARDS, strict=True):
        with column:
            link_to(page, label)
    show.checklist(fit.notes_about("demand"))
    if len(fit.market.sizes) > 1:
        show.chart(size_curves(fit, height=245 if show.presenting() else 290), "curves")
        if remark := findings.full_run_remark(fit):
            show.quiet(remark)


def _look_back() -> LookBack | None:
    workspace = session.workspace()
    if (kept := last_forecast(workspace)) is None:
        return None
    basis = stock.basis({})
    key = (kept.first_day, *(each.digest for each in basis.ranges), *stock_digests(workspace))
    return cached_plans.remembered(lambda: look_back(kept, workspace.history, basis), "look back", *key)


def _table(fits: dict[str, RangeFit], ranges: list[RangeHistory]) -> None:
    worth = [float(np.nansum(each.price[each.style] * each.sold.sum(axis=1))) for each in ranges]
    table = overview_table([fits[each.name] for each in ranges], worth)
    written = ("At full price", "Lost to missing sizes", "Would take the next size")
    aligned = dict.fromkeys(written, st.column_config.TextColumn(alignment="right"))
    show.table(table, column_config=aligned, row_height=28, height="content")


def _next_step(largest: RangeFit) -> tuple[str, str]:
    if largest.market.forecast is None:
        return "estimate", "Next: estimate again, to get a forecast"
    if lacking := needs.missing_money(largest.market):
        return "stock_plan", f"Next: add the missing {lacking}, for a stock plan"
    return "stock_plan", "Next: see the stock plan"


def _demand(fit: RangeFit) -> Finding:
    scenario = session.scenario()
    try:
        found = demand_finding(
            fit.market,
            weeks_ahead(fit.market, scenario.weeks, adjustments=scenario.ahead, running_markdowns=True),
            scenario.weeks,
        )
    except InputError as problem:
        return Finding("No forecast", str(problem))
    return Finding(found.figure, found.answer) if show.presenting() else found


def _card(title: str, finding: Finding, colour: str) -> show.Card:
    return show.Card(title, finding.figure, [finding.answer, finding.detail], colour, tall=True)
