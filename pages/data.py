import streamlit as st

from stylesize.reports.estimate.charts import availability_heatmap
from stylesize.ui.data import details, loading, owned_stock, upload
from stylesize.ui.shell import cached_plans, session, show
from stylesize.ui.shell.frame import link_to

workspace, history = session.workspace(), session.history()
answer = st.container()
if files := upload.given_files():
    upload.preview(files, answer)
    st.stop()

with answer:
    show.headline(details.what_was_read(workspace.history), details.stock_sentence(history))
loading.undo_control()
details.ask_for_currency()
if workspace.fit is None:
    link_to("estimate", "Next: run the estimate")
inventory = cached_plans.inventory()
owned_stock.totals(inventory)
show.checklist([*inventory.notes(), *workspace.history.notes])
if len(history.sizes) > 1 and (in_stock := details.time_in_stock(history)):
    show.chart(availability_heatmap(in_stock), "availability")
show.tabs(
    {
        "Size ranges": details.ranges,
        "Rows and totals": details.as_understood,
        "Every unit accounted for": details.reconciliation,
        "Correct sizes and ranges": details.corrections,
    },
    "data-tab",
    workspace.history,
)
