import streamlit as st

from stylesize.ui.shell import frame, session
from stylesize.ui.what_if import order, store_results
from stylesize.whatif import Changes

ORDER, STORE = "The chain's order", "One store's plan"

is_on_a_store = session.scenario().changes != Changes() or "ask" in st.query_params
if frame.part_picker([ORDER, STORE], "of", STORE if is_on_a_store else ORDER) == STORE:
    frame.pickers(by_store=True)
    store_results.page()
else:
    order.page()
