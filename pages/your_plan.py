import streamlit as st

from stylesize.messages import InputError, Note
from stylesize.planning import gain
from stylesize.reports.plan.findings import gain_phrase
from stylesize.reports.words import PLAN_NAMES
from stylesize.ui import needs
from stylesize.ui.plan import own_plan_editor
from stylesize.ui.plan.board import board
from stylesize.ui.plan.cell_story import picked_cell
from stylesize.ui.plan.levers import levers
from stylesize.ui.shell import cached_plans, show
from stylesize.whatif import OWN, PRACTICE

setup = needs.setup()
ours, practice = cached_plans.plan(setup, "recommended"), cached_plans.plan(setup, PRACTICE)
try:
    rivals = [practice] if setup.scenario.own_plan is None else [cached_plans.plan(setup, OWN), practice]
except InputError as problem:
    show.error(problem)
    rivals = [practice]

rival = rivals[0]
breach = ", but breaks your rules" if rival.breaches else ""
lead = gain(rival.outcome, ours.outcome)
score = (
    f"{PLAN_NAMES[rival.key]} earns "
    f"{gain_phrase(lead, 'the Recommended plan', setup.market.currency)}{breach}."
)
show.headline(
    score,
    "Both meet the same simulated shoppers. Type a ratio, edit cells or upload a plan to score your own.",
)
levers(setup.fit)
entry, comparison = st.columns([1, 3.4], gap="medium")
with entry:
    own_plan_editor.controls(setup, ours, practice)
with comparison:
    board(setup.market, [ours, *rivals], "own")
picked_cell(setup)
show.notes(
    Note("warning", f"{PLAN_NAMES[plan.key]}: {breach}") for plan in rivals for breach in plan.breaches
)
if not show.presenting():
    own_plan_editor.grid(setup, rival if rival.key == OWN else ours, score if rival.key == OWN else "")
