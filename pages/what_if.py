import streamlit as st

from stylesize.ui.shell import frame, session
from stylesize.ui.what_if import order, store_results
from stylesize.whatif import Changes

ORDER, STORE = "The chain's order", "One store's plan"

is_on_a_store = session.scenario().changes != Changes() or "ask" in st.query_params
with frame.picker_place():
    subject = st.segmented_control(
        "What if, on",
        (ORDER, STORE),
        default=STORE if is_on_a_store else ORDER,
        required=True,
        key="of",
        label_visibility="collapsed",
        bind="query-params",
    )
    if subject == STORE:
        frame.range_picker()
        frame.store_picker()
if subject == STORE:
    store_results.page()
else:
    order.page()
