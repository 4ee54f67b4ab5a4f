import plotly.graph_objects as go
import streamlit as st

from stylesize.forecasting import weeks_ahead
from stylesize.reports.outlook.evidence import outlook_chart
from stylesize.reports.outlook.findings import a_year_ago, demand_finding
from stylesize.ui import needs
from stylesize.ui.plan import outlook_controls
from stylesize.ui.shell import cached_plans, session, show

fit, scenario, history = needs.estimate(), session.scenario(), session.history()
if fit.market.outlook is None:
    show.headline("This estimate was saved without a forecast.")
    needs.offer_outlook(fit)
    st.stop()

answer = st.container()
outlook_controls.controls(fit)
ahead = weeks_ahead(fit.market, scenario.weeks, adjustments=scenario.ahead)
with answer:
    show.finding(
        demand_finding(fit.market, ahead, scenario.weeks), a_year_ago(history, fit.market, scenario.weeks)
    )
chart = cached_plans.remembered(
    lambda: outlook_chart(history, fit.market, scenario.weeks, scenario.ahead).to_dict(),
    *("outlook chart", fit.market.digest, scenario.weeks, scenario.ahead),
)
show.chart(go.Figure(chart), "outlook")
show.notes([*fit.notes_about("demand"), *ahead.notes[len(fit.notes) :]])
show.tabs(
    {
        "By style": outlook_controls.by_style,
        "By store": outlook_controls.by_store,
        "Revive or widen": outlook_controls.left_out,
    },
    "ahead",
    fit.market,
    ahead,
)
