"""What if, on the chain's order: the levers, and the order before and after."""

from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from stylesize.arrays import content_digest
from stylesize.chain.buying import Buy
from stylesize.reports.buy.what_if import changed_units, what_if_finding
from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.look import AMBER, GREY, TEAL
from stylesize.reports.words import counted
from stylesize.ui import needs
from stylesize.ui.buy import current_buy
from stylesize.ui.shell import cached_plans, inputs, jobs, session, show
from stylesize.ui.shell.frame import link_to
from stylesize.ui.what_if import order_scenarios
from stylesize.ui.what_if.order_scenarios import order_card
from stylesize.whatif import AS_PLANNED, OrderWhatIf, RangeSize
from stylesize.workflows.order_what_if import OrderFigures, TriedWhatIf, try_what_if

_AS_IT_IS = -1.0  # on the slider of β₀
_BETAS = (_AS_IT_IS, *(step / 20 for step in range(21)))
_JOB = "what if"
_EFFORT = 0.5  # of a full buy's


def page() -> None:
    needs.chain_forecast("A what-if on the order")
    if current_buy.settings() is None:
        show.headline("A what-if starts from the chain's order, and there is none yet.")
        link_to("chain", "Work out the order")
        order_scenarios.section(None)
        return
    answer, levers, progress, result = (st.container() for _ in range(4))
    with progress:
        before = current_buy.result()
    if before is None or not current_buy.is_current():
        with answer:
            show.headline("A what-if starts from today's order, which has yet to be worked out.")
        order_scenarios.section(None)
        return
    with levers:
        what_if = _levers(before)
    with progress:
        tried = None if what_if == AS_PLANNED else _tried(before, what_if)
    with answer:
        if tried:
            show.finding(what_if_finding(tried))
        else:
            show.headline("Ask a what-if of the chain's order.", "It changes nothing on Buy.")
    with result:
        _side_by_side(before, tried)
    is_answered = tried or what_if == AS_PLANNED
    order_scenarios.section(order_scenarios.on_screen(before, tried) if is_answered else None)


def _levers(before: Buy) -> OrderWhatIf:
    """Gives the what-if on screen, without sizes that this order's ranges lack."""
    markets = [each for each in current_buy.fitted_markets() if each.name in before.by_range]
    sizes = {
        (f"{size} in {market.name}" if len(markets) > 1 else size): RangeSize(market.name, size)
        for market in sorted(markets, key=lambda each: -before.by_range[each.name].cost)
        for size in market.sizes
    }
    asked = session.tab().order_what_if
    asked = replace(asked, dropped=tuple(each for each in asked.dropped if each in sizes.values()))
    demand, markdown, cost, budget, late, beta = st.columns(6, gap="medium")
    _percent_slider(demand, "Demand", "demand", -80, 100)
    _percent_slider(markdown, "Markdown", "markdown", 0, 70)
    _percent_slider(cost, "Costs", "cost", -50, 50)
    _percent_slider(budget, "Budget", "budget", -90, 50)
    inputs.bound(
        late.slider,
        "Delivery, weeks late",
        "order-late",
        asked.weeks_late,
        lambda weeks: _ask(weeks_late=weeks),
        min_value=0,
        max_value=max(int(before.terms.weeks) - 1, asked.weeks_late, 1),
    )
    inputs.bound(
        beta.select_slider,
        "Would take the next size, β₀",
        "order-beta",
        _AS_IT_IS if asked.beta is None else asked.beta,
        lambda value: _ask(beta=None if value == _AS_IT_IS else value),
        options=sorted({*_BETAS, asked.beta or 0.0}),
        format_func=lambda value: "as it is" if value == _AS_IT_IS else f"{value:.2f}",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        inputs.bound(
            st.multiselect,
            "Drop a size",
            "order-dropped",
            [label for label, size in sizes.items() if size in asked.dropped],
            lambda labels: _ask(dropped=tuple(sizes[label] for label in labels)),
            options=list(sizes),
            placeholder="Drop a size",
            label_visibility="collapsed",
            width=420,
        )
        inputs.action("Clear the what-if", _clear, disabled=asked == AS_PLANNED, type="tertiary")
    return asked


def _percent_slider(column: DeltaGenerator, label: str, name: str, least: int, most: int) -> None:
    """In points from the order as planned. A link may ask for more than the usual span."""
    planned = round(100 * getattr(AS_PLANNED, name))
    change = round(100 * getattr(session.tab().order_what_if, name)) - planned
    inputs.bound(
        column.slider,
        label,
        f"order-{name}",
        change,
        lambda value: _ask(**{name: (planned + value) / 100}),
        min_value=min(least, change),
        max_value=max(most, change),
        step=5,
        format="%+d%%" if planned else "%d%%",
    )


def _ask(**changes: Any) -> None:
    session.tab().order_what_if = replace(session.tab().order_what_if, **changes)


def _clear() -> None:
    session.tab().order_what_if = AS_PLANNED


def _tried(before: Buy, what_if: OrderWhatIf) -> TriedWhatIf | None:
    """Each answer is kept with a digest of its order, so that the next can use its forecasts."""
    basis, net_of_stock = current_buy.basis(), current_buy.required_settings().net_of_stock
    order = content_digest(current_buy.subject(), before.terms, before.totals)
    last_order, last = jobs.last_result(_JOB) or ("", None)
    forecasts = last.forecasts if last and last_order == order else None

    def work(job: jobs.Job) -> tuple[str, TriedWhatIf]:
        return order, try_what_if(
            basis, before, what_if, net_of_stock=net_of_stock, forecasts=forecasts, progress=job.report
        )

    subject, quick = content_digest(order, what_if), jobs.is_small_chain(basis.ranges, _EFFORT)
    answer = jobs.result_of(_JOB, subject, "Try it again", work, quick=quick, at_once=True)
    return answer[1] if answer else None


def _side_by_side(before: Buy, tried: TriedWhatIf | None) -> None:
    planned, currency = OrderFigures.of(before), before.currency
    first = order_card("As planned", planned, currency, GREY)
    if tried is None:
        waiting = (
            show.Card(title, "–", (), GREY) for title in ("The same order", "What we would order instead")
        )
        show.cards([first, *waiting])
        return
    same = "The same order, without the size" if tried.what_if.dropped else "The same order"
    show.cards(
        [
            first,
            order_card(same, tried.same_order, currency, AMBER, planned),
            order_card("What we would order instead", tried.instead.figures, currency, TEAL, planned),
        ]
    )
    show.checklist(tried.notes)
    groups = cached_plans.style_groups()
    with st.container(horizontal=True, vertical_alignment="center"):
        by = "Style"
        if groups.columns.size:
            by = st.selectbox(
                "Changes by",
                [by, *groups],
                format_func=lambda title: f"Changes by {title.lower()}",
                key="changes-by",
                label_visibility="collapsed",
                width=210,
            )
        by_style = changed_units(tried)
        table = changed_units(tried, groups[by]) if by in groups else by_style
        show.quiet(f"Units change in {counted(len(by_style), 'style')}.", width="content")
        st.space("stretch")
        inputs.download(
            "The order instead", "what-if-order.csv", lambda: csv_bytes(tried.instead.purchase_order)
        )
    if len(table):
        signed = {"Change": st.column_config.NumberColumn(format="%+,d")}
        show.table(table, signed, row_height=28, height=38 + 28 * min(len(table), 5))
