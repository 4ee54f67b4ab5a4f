"""Markdowns and lifts for chosen styles and weeks."""

from dataclasses import replace
from functools import partial

import streamlit as st

from stylesize.forecasting import Promotion
from stylesize.forecasting.price_notes import response_sentence
from stylesize.forecasting.promotions import MOST_MARKDOWN
from stylesize.limits import MOST_LIFT, MOST_WEEKS
from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.ui.shell import inputs, session, show

_USUAL_MARKDOWN = 30  # percent


def promotions(fitted: Market, _: Market) -> None:
    """A row to enter one, and those that are planned."""
    first_day = fitted.forecast.first_day if fitted.forecast else None
    styles, first, last, markdown, lift, add = st.columns([6, 2, 2, 2, 2, 2], vertical_alignment="bottom")
    styles.multiselect("Styles", fitted.styles, key=inputs.fresh_key("promoted"), placeholder="every style")
    starts = f"Week 1 starts on {first_day}." if first_day else "Week 1 is the first after the history."
    first.number_input("From week", 1, MOST_WEEKS, 1, key="promotion-first", help=starts)
    last.number_input("To week", 1, MOST_WEEKS, 2, key="promotion-last")
    off = markdown.number_input(
        "Markdown, %", 0, round(100 * MOST_MARKDOWN), _USUAL_MARKDOWN, 5, key="promotion-markdown"
    )
    lift.number_input(
        "Lift, %",
        -90,
        round(100 * (MOST_LIFT - 1)),
        0,
        10,
        key="promotion-lift",
        help="Demand besides what the markdown brings, as from a campaign.",
    )
    with add:
        inputs.action("Add", partial(_add, first_day), key="promotion-add", width="stretch")
    if off:
        show.quiet(response_sentence(fitted, off / 100))
    for number, promotion in enumerate(_planned()):
        text, button = st.columns([7, 1], vertical_alignment="center")
        with text:
            show.text(promotion.describe())
        with button:
            inputs.action("Remove", partial(_remove, number), key=f"promotion-{number}", width="stretch")


def _planned() -> tuple[Promotion, ...]:
    return session.scenario().ahead.promotions or ()


def _add(first_day: str | None) -> None:
    entered = st.session_state
    if not (entered["promotion-markdown"] or entered["promotion-lift"]):
        raise InputError("Give the promotion a markdown or a lift.")
    promotion = Promotion(
        styles=tuple(entered[inputs.fresh_key("promoted")]),
        first_week=entered["promotion-first"],
        last_week=entered["promotion-last"],
        markdown=entered["promotion-markdown"] / 100,
        lift=1 + entered["promotion-lift"] / 100,
        counted_from=first_day,
    )
    _plan((*_planned(), promotion))
    inputs.renew("promoted")


def _remove(number: int) -> None:
    _plan(tuple(promotion for at, promotion in enumerate(_planned()) if at != number))


def _plan(planned: tuple[Promotion, ...]) -> None:
    session.set_scenario(ahead=replace(session.scenario().ahead, promotions=planned))
