"""Each style's supplier and terms, and each supplier's minimum, for the planner to edit."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from stylesize.arrays import content_digest
from stylesize.messages import Note
from stylesize.reports.buy import fact_tables
from stylesize.reports.words import counted, in_currency
from stylesize.ui.buy import current_buy
from stylesize.ui.shell import inputs, session, show
from stylesize.workspace import Workspace
from stylesize.workspace.fact_edits import fact_edits, products_of, with_fact_edits, without_style_edits

_MOST_NAMED = 10  # bad cells
_LEFT_OUT = "facts-left-out"
_HELP = {
    "lead_weeks": "Such as 8, or 45 days.",
    "minimum": "The style is bought to this many units, or not at all.",
    "case_pack": "Units in a case, of any sizes.",
    "size_ratio": "Such as 1-2-2-1: a number for each of its sizes. It is then bought in whole packs.",
}
_FACT_COLUMNS = {
    "_index": st.column_config.TextColumn("Style"),
    **{
        name: st.column_config.TextColumn(title, help=_HELP.get(name))
        for name, title in fact_tables.FACT_TITLES.items()
    },
    "sizes": st.column_config.TextColumn("Sizes"),
    "edited": st.column_config.TextColumn("Changed by you"),
}


def product_facts() -> None:
    workspace, settings = session.workspace(), current_buy.settings()
    edits, products = fact_edits(workspace), products_of(workspace)
    facts = fact_tables.fact_table(workspace.history, products, edits.styles)
    listed = [line.supplier for line in settings.terms.listed] if settings else []
    minimums = fact_tables.minimum_table([*facts["supplier"], *listed], edits.minimums)
    show.quiet(
        "Each style is bought on these terms. Type or paste over them, or add a product table on Data."
    )
    typed_facts = st.data_editor(
        facts.assign(sizes=facts["sizes"].map(", ".join)),
        key=_key("product-facts", facts),
        disabled=["_index", "sizes", "edited"],
        column_config=_FACT_COLUMNS,
        placeholder="",
    )
    typed_minimums = minimums
    if len(minimums):
        show.section("Suppliers' minimums", "An order is raised to it or left out, whichever earns more.")
        spend = in_currency("Or minimum spend", session.history().currency)
        typed_minimums = st.data_editor(
            minimums,
            key=_key("supplier-minimums", minimums),
            disabled=["_index", "styles"],
            column_config={
                "_index": st.column_config.TextColumn("Supplier"),
                "styles": st.column_config.NumberColumn("Styles"),
                "units": st.column_config.NumberColumn(
                    "Minimum units", min_value=0, step=1, format="localized"
                ),
                "spend": st.column_config.NumberColumn(spend, min_value=0, format="localized"),
            },
            placeholder="",
            width="content",
        )
    new_facts, on_facts = fact_tables.typed_facts(facts, typed_facts, products)
    new_minimums, on_minimums = fact_tables.typed_minimums(minimums, typed_minimums)
    problems = [*on_facts, *on_minimums]
    if (more := len(problems) - _MOST_NAMED) > 0:
        problems[_MOST_NAMED:] = [Note("warning", f"The same goes for {counted(more, 'more cell')}.")]
    is_typed_in = bool(new_facts or new_minimums or problems)
    # Kept here after a save: working the order out again would wipe a message at the top of the page.
    show.notes(problems if is_typed_in else st.session_state.get(_key(_LEFT_OUT, facts), ()))

    def save() -> None:
        _change(lambda now: with_fact_edits(now, new_facts, new_minimums))
        st.session_state[_key(_LEFT_OUT, facts)] = problems

    with st.container(horizontal=True):
        inputs.action("Save the facts", save, type="primary", disabled=not is_typed_in)
        if edits.styles:
            with st.popover("Undo my changes"):
                show.text(f"Your changes to {counted(len(edits.styles), 'style')} give way to your files.")
                inputs.action("Back to the files' facts", lambda: _change(without_style_edits))


def _key(name: str, table: pd.DataFrame) -> str:
    """Streamlit keeps what was typed by row number, so other rows need another key."""
    return f"{inputs.fresh_key(name)}-{content_digest(table.index.tolist())[:8]}"


def _change(change: Callable[[Workspace], Workspace]) -> None:
    session.save(change)
    for name in ("product-facts", "supplier-minimums", _LEFT_OUT):
        inputs.renew(name)
    current_buy.renew()
