import numpy as np
import streamlit as st

from stylesize.messages import InputError
from stylesize.planning import MAIN_POLICIES
from stylesize.reports.plan.findings import in_force, methods_finding
from stylesize.ui import needs, shared_terms
from stylesize.ui.plan import details, own_plan_editor
from stylesize.ui.plan.board import board
from stylesize.ui.plan.cell_story import picked_cell
from stylesize.ui.plan.levers import levers
from stylesize.ui.plan.rules_editor import rules_editor
from stylesize.ui.shell import cached_plans, session, show

setup = needs.setup()
answer = st.container()
levers(setup.fit)

try:
    plans = [cached_plans.plan(setup, key) for key in dict.fromkeys((setup.scenario.policy, *MAIN_POLICIES))]
except InputError as conflict:
    with answer:
        show.headline("No plan can keep all these rules.")
    show.error(conflict)
    rules_editor(setup.market)
    st.stop()

with answer:
    show.finding(methods_finding(setup, plans[0]), in_force(setup, session.workspace().pricing))
board(setup, [*plans, *own_plan_editor.scored(setup)])
picked_cell(setup)
shared_terms.against_the_buy()
on_the_estimate = set(setup.fit.notes) - set(setup.fit.notes_about("demand"))  # said where they belong
notes = [*needs.on_forecast(setup.fit), *setup.market.notes, *plans[0].notes]
show.checklist(sorted(notes, key=on_the_estimate.__contains__))

if not show.presenting():
    parts = {
        "Rules": details.rules,
        "Your plan": own_plan_editor.own_plan,
        "Good and bad seasons": details.risk,
        "Which styles to carry": details.assortment,
        "When does substitution matter?": details.substitution,
        "Policies and proof": details.method,
    }
    if np.isnan(setup.fit.market.price + setup.fit.market.cost).any():
        parts["Missing prices"] = details.prices
    show.folds(parts, "detail", setup)
