import streamlit as st

from stylesize.reports.estimate.findings import substitution_finding
from stylesize.ui import needs
from stylesize.ui.estimate import details, running
from stylesize.ui.shell import session, show

estimate = session.workspace().fit
if estimate is None:
    show.headline(
        "Estimate what shoppers wanted, not only what they found.",
        "The EM method fills in the sales that missing sizes hid. The usual settings suit most data.",
    )
    if not running.show_progress():
        running.settings_form(running.latest_options(), "Run the estimate")
    st.stop()

if running.show_progress():
    st.stop()
if all(each.name != session.scenario().size_range for each in estimate.ranges):
    running.settings_form(estimate.options, "Estimate again")
fit = needs.estimate()
show.finding(substitution_finding(fit))
show.cards(details.cards(fit))
if fit.market.forecast is None:
    running.offer_forecast(estimate.options)
show.checklist([*fit.notes_about(None), *estimate.notes])
if not show.presenting():
    show.folds(
        {
            "Settings and filters": details.settings,
            "Is it better than other methods?": details.rivals,
            "Convergence": details.convergence,
        },
        "estimate",
        fit,
        estimate.options,
    )
