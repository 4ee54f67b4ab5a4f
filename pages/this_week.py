import streamlit as st

from stylesize.inventory import ON_HAND
from stylesize.ui import needs
from stylesize.ui.shell import cached_plans, show
from stylesize.ui.shell.frame import link_to
from stylesize.ui.week import controls, line_tables, results, running

needs.estimate()
needs.forecast(st.container())
if cached_plans.inventory().get(ON_HAND) is None:
    show.headline("This week's plan needs the stock in each store.", "Add today's count to your data.")
    show.notes(cached_plans.inventory().notes([ON_HAND]))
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
