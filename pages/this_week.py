import streamlit as st

from stylesize.ui import needs
from stylesize.ui.shell import session, show, stock_uploads
from stylesize.ui.shell.frame import link_to
from stylesize.ui.week import controls, line_tables, results, running, state
from stylesize.whatif.stock_files import ON_HAND

needs.estimate()
needs.forecast(st.container())
if all(needs.missing_money(market) == "prices" for market in state.model().ranges):
    needs.money()
if ON_HAND not in state.files() and all(each.on_hand is None for each in session.workspace().history.ranges):
    show.headline(
        "This week's plan needs the stock in each store, and your files have none.",
        "Upload today's count here, or add it to your data so that the estimate learns from it too.",
    )
    stock_uploads.control(ON_HAND)
    link_to("data", "Add this week's files")
    st.stop()

answer, settings = st.container(), st.container()
if not show.presenting():
    with settings:
        controls.controls()
with st.container():
    plan = running.plan_on_screen()
    if plan:
        results.results(plan)
    else:
        line_tables.clear_overrides()
with answer:
    show.finding(results.finding(plan))
