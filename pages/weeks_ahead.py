import plotly.graph_objects as go
import streamlit as st

from stylesize.forecasting import weeks_ahead
from stylesize.reports.forecast.evidence import forecast_chart
from stylesize.reports.forecast.findings import a_year_ago, demand_finding
from stylesize.ui import needs
from stylesize.ui.plan import forecast_controls, promotion_controls
from stylesize.ui.shell import cached_plans, session, show

fit, scenario, history = needs.estimate(), session.scenario(), session.history()
if fit.market.forecast is None:
    show.headline("This estimate was saved without a forecast.")
    needs.offer_forecast(fit)
    st.stop()

answer = st.container()
forecast_controls.controls(fit)
ahead = weeks_ahead(fit.market, scenario.weeks, adjustments=scenario.ahead, running_markdowns=True)
with answer:
    show.finding(
        demand_finding(fit.market, ahead, scenario.weeks), a_year_ago(history, fit.market, scenario.weeks)
    )
chart = cached_plans.remembered(
    lambda: forecast_chart(history, fit.market, scenario.weeks, scenario.ahead).to_dict(),
    *("forecast chart", fit.market.digest, scenario.weeks, scenario.ahead),
)
show.chart(go.Figure(chart), "forecast")
show.checklist([*fit.notes_about("demand"), *ahead.notes[len(fit.notes) :]])
show.tabs(
    {
        "By style": forecast_controls.by_style,
        "By week": forecast_controls.by_week,
        "By store": forecast_controls.by_store,
        "Promotions": promotion_controls.promotions,
        "Revive or widen": forecast_controls.left_out,
    },
    "ahead",
    fit.market,
    ahead,
)
