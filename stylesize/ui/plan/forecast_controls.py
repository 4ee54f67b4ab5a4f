"""What the planner can say of the forecast."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from stylesize.estimation import RangeFit
from stylesize.forecasting import cleared_styles, closed_stores, stopped_styles
from stylesize.model import Market
from stylesize.ui.plan.levers import average_week_toggle, horizon_slider
from stylesize.ui.shell import inputs, session, show


def controls(fit: RangeFit) -> None:
    ahead = session.scenario().ahead
    horizon, lift, total, average = st.columns([5, 5, 5, 3], gap="medium", vertical_alignment="center")
    with horizon:
        horizon_slider()
    with lift:
        inputs.bound(
            st.slider,
            "Lift, as for a planned sale",
            "lift-slider",
            round((ahead.lift - 1) * 100),
            lambda change: _adjust(lift=1 + change / 100),
            min_value=-80,
            max_value=300,
            step=5,
            format="%+d%%",
            disabled=ahead.total is not None,
            help="Over the whole horizon. For some styles or weeks, use Promotions below.",
        )
    with total:
        inputs.bound(
            st.number_input,
            "Or the total you expect, in units",
            "total-input",
            None if ahead.total is None else round(ahead.total),
            lambda units: _adjust(total=units),
            min_value=1,
            step=100,
            value=None,
            placeholder="as forecast",
            help="For this size range in all stores, over the horizon.",
        )
    with average:
        average_week_toggle(fit)


def left_out(fitted: Market, _: Market) -> None:
    assert fitted.forecast is not None
    revive, reopen, widen = st.columns(3, gap="large")
    with revive:
        _names(
            "Revive stopped or cleared styles",
            "revived",
            [*cleared_styles(fitted), *stopped_styles(fitted.forecast)],
        )
        show.quiet(
            "A revived style is planned at the rate that it had when it last sold at its regular price."
        )
    with reopen:
        _names("Reopen closed stores", "reopened", closed_stores(fitted.forecast))
        show.quiet("A reopened store gets the styles that it had and that still sell.")
    with widen:
        _names("Offer in every store", "everywhere", fitted.styles)
        show.quiet("Otherwise a store gets only the styles that it carries.")


def _names(label: str, name: str, options: Sequence[str]) -> None:
    chosen = list(getattr(session.scenario().ahead, name))
    inputs.bound(
        st.multiselect,
        label,
        f"ahead-{name}",
        chosen,
        partial(_choose, name),
        options=list(dict.fromkeys([*options, *chosen])),
        placeholder="none" if options else "there are none",
    )


def _choose(name: str, names: list[str]) -> None:
    _adjust(**{name: tuple(names)})


def _adjust(**fields: Any) -> None:
    session.set_scenario(ahead=replace(session.scenario().ahead, **fields))
