import streamlit as st

from stylesize.ui import needs
from stylesize.ui.buy.buy_page import buy_page
from stylesize.ui.shell import session
from stylesize.ui.shell.page_list import page_path

if st.query_params.pop("job", "").startswith("Allocate"):  # a released address
    st.switch_page(page_path("allocate"), query_params=st.query_params.to_dict())
if session.workspace().fit is None:
    needs.estimate()
buy_page()
