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
    show.checklist(cached_plans.inventory().notes([ON_HAND]))
    link_to("data", "Add this week's files")
    st.stop()

answer, bar = st.container(), st.container(horizontal=True, vertical_alignment="bottom")
if not show.presenting():
    with bar:
        controls.controls()
with st.container(gap="xxsmall"):
    shown = running.plan_on_screen()
    if shown:
        results.results(shown)
    else:
        line_tables.clear_overrides()
with answer:
    show.finding(results.finding(shown.plan if shown else None))
if shown:
    with bar:
        st.space("stretch")
        results.sending(shown.plan)
