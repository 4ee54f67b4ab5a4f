import numpy as np
import streamlit as st

from stylesize.messages import InputError
from stylesize.planning import MAIN_POLICIES
from stylesize.reports.plan_findings import in_force, plan_finding
from stylesize.ui import needs, plan_details, results, session, show
from stylesize.ui.cell_story import picked_cell
from stylesize.ui.levers import levers
from stylesize.ui.plan_board import board
from stylesize.ui.rules_editor import rules_editor

setup = needs.setup()
answer = st.container()
levers(setup.fit)

try:
    plans = [results.plan(setup, key) for key in dict.fromkeys((setup.scenario.policy, *MAIN_POLICIES))]
except InputError as conflict:
    with answer:
        show.headline("No plan can keep all these rules.")
    show.error(conflict)
    rules_editor(setup.market)
    st.stop()

with answer:
    show.finding(
        plan_finding(setup.scenario, plans[0], results.practice(setup, plans[0])),
        in_force(setup, session.workspace().pricing),
    )
board(setup.market, plans, "plan")
picked_cell(setup)
show.notes([*setup.market.notes, *plans[0].notes, *plans[0].outcome.notes], folded=True)

if not show.presenting():
    details = {
        "Rules": plan_details.rules,
        "Differences": plan_details.differences,
        "Good and bad seasons": plan_details.risk,
        "Which styles to carry": plan_details.assortment,
        "When does substitution matter?": plan_details.substitution,
        "Policies and proof": plan_details.method,
    }
    if np.isnan(setup.fit.market.price + setup.fit.market.cost).any():
        details["Missing prices"] = plan_details.prices
    show.tabs(details, "detail", setup)
