"""The order's totals by size range, class, supplier, colour or store."""

import streamlit as st

from stylesize.chain.buying import Buy
from stylesize.reports.buy.totals import first_shipments, totals_by
from stylesize.ui.shell import cached_plans, show

_STORE = "Store"


def totals(buy: Buy) -> None:
    groups = cached_plans.style_groups()
    choices = list(dict.fromkeys([*groups.columns, "Size range", _STORE]))
    chosen = st.segmented_control(
        "Totals by",
        choices,
        default=choices[0],
        required=True,
        key="buy-totals",
        label_visibility="collapsed",
    )
    show.table(first_shipments(buy) if chosen == _STORE else totals_by(buy, groups, chosen))
