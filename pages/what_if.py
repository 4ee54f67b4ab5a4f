from dataclasses import replace

import streamlit as st

from stylesize.messages import InputError
from stylesize.ui import needs, results, session, show, what_if_controls, what_if_results
from stylesize.ui.levers import levers
from stylesize.whatif import Changes

fit, scenario = needs.money(), session.scenario()
baseline = results.setup_of(replace(scenario, changes=Changes()))
answer = st.container()
levers(fit)
controls, outcome = st.columns([2, 3], gap="large")
with controls:
    what_if_controls.controls(baseline.market)

try:
    before = results.plan(baseline, scenario.policy)
    after = results.plan(results.setup_of(scenario), scenario.policy)
except InputError as problem:
    with answer:
        show.headline("This what-if cannot be planned.")
        show.error(problem)
    st.stop()

with answer:
    show.finding(what_if_results.finding(scenario, before, after))
with outcome:
    what_if_results.results(scenario, before, after)
