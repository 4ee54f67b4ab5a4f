import streamlit as st

from stylesize.ui import needs
from stylesize.ui.buy import buy_page
from stylesize.ui.shell import session, show

if session.workspace().fit is None:
    needs.estimate()
answer = st.container()
jobs = {
    "Order from suppliers": buy_page.order_from_suppliers,
    "Allocate a supply, and prepacks": buy_page.allocate_supply,
}
show.tabs(jobs, "job", answer)
