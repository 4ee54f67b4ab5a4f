"""The main levers: β₀ and α₀, linked; the horizon; the value of a leftover."""

import math
from dataclasses import replace

import streamlit as st

from stylesize.estimation import RangeFit
from stylesize.limits import MOST_WEEKS
from stylesize.model import alpha_from_beta
from stylesize.ui.shell import inputs, session, show
from stylesize.whatif.scenario import MOST_LEFTOVER_VALUE

_MOST_ALPHA = 5.0  # stands for infinity: β₀ = 0


def levers(fit: RangeFit) -> None:
    scenario = session.scenario()
    beta = fit.market.beta if scenario.beta is None else scenario.beta
    with st.container(key="levers"):
        columns = st.columns([5.4, 4.6, 4.2, 4.4, 5], gap="medium")
        with columns[0]:
            _beta_slider(fit, beta)
        with columns[1]:
            _alpha_slider(beta)
        with columns[2]:
            average_week_toggle(fit)
            label = "Back to estimate" if fit.substitution.estimated else "Back to assumed"
            inputs.action(
                label,
                lambda: session.set_scenario(beta=None),
                disabled=scenario.beta is None,
                type="tertiary",
            )
        with columns[3]:
            horizon_slider()
        with columns[4]:
            leftover_slider()


def average_week_toggle(fit: RangeFit) -> None:
    ahead, lacking = session.scenario().ahead, fit.market.forecast is None
    inputs.bound(
        st.toggle,
        "Average week",
        "average-toggle",
        ahead.average or lacking,
        lambda on: session.set_scenario(ahead=replace(ahead, average=on)),
        disabled=lacking,
        help="Plan on the history's average week, as the paper does, instead of the forecast.",
    )


def _beta_slider(fit: RangeFit, beta: float) -> None:
    inputs.bound(
        st.slider,
        "Would take the next size, β₀",
        "beta-slider",
        round(beta, 2),
        lambda value: session.set_scenario(beta=value),
        min_value=0.0,
        max_value=1.0,
        step=0.01,
        help="Of the shoppers whose size is missing, the share who take the next size if it is there.",
    )
    interval = fit.substitution.interval
    if not fit.has_neighbours:
        show.interval_mark(0, 0, "no size here has a neighbour")
    elif fit.substitution.estimated and interval:
        sure = ", or wider" if fit.substitution.departs_from_model else " (95%)"
        show.interval_mark(
            interval.low, interval.high, f"estimate {interval.low:.2f} to {interval.high:.2f}{sure}"
        )
    else:
        show.interval_mark(0, 0, f"{fit.market.beta:.2f} is assumed, not estimated")


def _alpha_slider(beta: float) -> None:
    inputs.bound(
        st.slider,
        "Size fussiness, α₀",
        "alpha-slider",
        round(min(alpha_from_beta(beta), _MOST_ALPHA), 2),
        lambda alpha: session.set_scenario(beta=0.0 if alpha == _MOST_ALPHA else round(math.exp(-alpha), 6)),
        min_value=0.0,
        max_value=_MOST_ALPHA,
        step=0.01,
        format="∞" if beta == 0 else "%.2f",
        help="The same lever in the paper's terms: β₀ = exp(−α₀). "
        "At 0 the next size is as good as one's own.",
    )


def horizon_slider() -> None:
    inputs.bound(
        st.slider,
        "Horizon, weeks",
        "weeks-slider",
        session.scenario().weeks,
        lambda weeks: session.set_scenario(weeks=weeks),
        min_value=1,
        max_value=MOST_WEEKS,
        help="How long the order must last, with no replenishment.",
    )


def leftover_slider() -> None:
    inputs.bound(
        st.slider,
        "Leftover value, % of cost",
        "leftover-slider",
        round(session.scenario().leftover_value * 100),
        lambda share: session.set_scenario(leftover_value=share / 100),
        min_value=0,
        max_value=round(MOST_LEFTOVER_VALUE * 100),
        step=5,
        format="%d%%",
        help="What an unsold unit brings back through a markdown, an outlet or next season.",
    )
