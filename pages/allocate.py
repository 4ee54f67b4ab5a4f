import streamlit as st

from stylesize.ui import needs
from stylesize.ui.buy import chain_results, chain_settings
from stylesize.ui.plan.levers import levers
from stylesize.ui.shell import session, show

fit = needs.money()
answer = st.container()
needs.offer_forecast(fit)
levers(fit)
outcome = st.container()
if not show.presenting():
    settings, outcome = outcome.columns([1, 3], gap="large")
    with settings:
        chain_settings.controls()
problem = chain_settings.problem_on_screen()
with outcome:
    if allocation := chain_settings.run_control(problem):
        chain_results.results(allocation)
    else:
        chain_results.clusters(problem.market)
with answer:
    show.finding(chain_results.finding(problem, allocation, session.scenario()))
