import streamlit as st

from stylesize.estimation import availability
from stylesize.reports.history_charts import availability_heatmap
from stylesize.ui import data_details, data_upload, session, show
from stylesize.ui.frame import link_to

workspace, history = session.workspace(), session.history()
answer = st.container()
sources = data_upload.uploader()
if sources:
    with answer:
        show.headline("Check what we read, then use it.", "What you loaded before stays until you do.")
    data_upload.preview(sources)
    st.stop()

with answer:
    show.headline(data_details.what_was_read(workspace.history), data_details.stock_sentence(history))
if workspace.fit is None:
    link_to("estimate", "Next: run the estimate")
show.notes(workspace.history.notes, folded=True)
if len(history.sizes) > 1 and (in_stock := availability(history)):
    show.chart(availability_heatmap(in_stock), "availability")
show.tabs(
    {
        "Size ranges": data_details.ranges,
        "Every unit accounted for": data_details.reconciliation,
        "Correct sizes and ranges": data_details.corrections,
    },
    "data-tab",
    workspace.history,
)
