import streamlit as st

from stylesize.estimation import FitOptions
from stylesize.reports.findings import substitution_finding
from stylesize.ui import estimate_details, estimating, needs, session, show

estimate = session.workspace().fit
if estimate is None:
    show.headline(
        "Estimate what shoppers wanted, not only what they found.",
        "The EM method fills in the sales that missing sizes hid. The usual settings suit most data.",
    )
    if not estimating.show_progress():
        estimating.settings_form(FitOptions(), "Run the estimate")
    st.stop()

if estimating.show_progress():
    st.stop()
if all(each.name != session.scenario().size_range for each in estimate.ranges):
    estimating.settings_form(estimate.options, "Estimate again")
fit = needs.estimate()
show.finding(substitution_finding(fit))
show.cards(estimate_details.cards(fit))
show.notes([*fit.notes, *estimate.notes])
if not show.presenting():
    show.tabs(
        {
            "Settings and filters": estimate_details.settings,
            "Is it better than other methods?": estimate_details.rivals,
            "Convergence": estimate_details.convergence,
        },
        "estimate",
        fit,
        estimate.options,
    )
