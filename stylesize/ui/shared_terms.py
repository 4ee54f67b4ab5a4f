"""The horizon and leftover value, which Stock plan shares with Buy.

Stock plan follows Buy. A slider that is moved there changes the order only when the planner says so.
"""

import streamlit as st

from stylesize.reports.words import counted, percent
from stylesize.ui.buy import current_buy
from stylesize.ui.shell import inputs, session, show


def against_the_buy() -> None:
    settings, scenario = current_buy.settings(), session.scenario()
    on_screen = {"weeks": scenario.weeks, "leftover_value": scenario.leftover_value}
    with st.container(horizontal=True, vertical_alignment="center"):
        if settings is None or (of_buy := session.as_levers(settings.terms)) == on_screen:
            return
        weeks, worth = counted(settings.terms.weeks, "week"), percent(settings.terms.leftover_value)
        show.text(f"Buy orders for {weeks}, with leftovers at {worth}.", width="content")
        inputs.action("Use Buy's here", lambda: session.set_scenario(**of_buy))
        inputs.action("Use these on Buy", lambda: current_buy.change_terms(**on_screen))
