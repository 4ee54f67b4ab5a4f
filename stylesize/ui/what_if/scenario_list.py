"""Saving scenarios, and the list of those saved."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from stylesize.messages import Note
from stylesize.ui.shell import inputs, session, show
from stylesize.whatif import AS_PLANNED
from stylesize.workspace import SavedScenario
from stylesize.workspace.kept_orders import KeptOrder, kept_order, with_scenario

ON_SCREEN = "On screen (not saved)"
_UNPINNED_SHOWN, _CARDS_ACROSS = 4, 5


def to_compare(saved: Sequence[SavedScenario]) -> list[SavedScenario]:
    return [each for each in saved if each.pinned] or list(saved[-_UNPINNED_SHOWN:])


def card_rows(cards: Sequence[show.Card]) -> None:
    for start in range(0, len(cards), _CARDS_ACROSS):
        show.cards(cards[start : start + _CARDS_ACROSS])


def save_control(order: KeptOrder | None = None) -> None:
    def save() -> None:
        name, scenario = st.session_state["scenario-name"], session.scenario()
        session.save(lambda workspace: with_scenario(workspace, name, scenario, order))

    with st.form("save-scenario", clear_on_submit=True, border=False), st.container(horizontal=True):
        st.text_input(
            "Scenario name",
            key="scenario-name",
            max_chars=60,
            placeholder="Name what is on screen",
            label_visibility="collapsed",
            width=340,
        )
        st.form_submit_button("Save scenario", on_click=inputs.guarded(save), type="primary")


def manage(saved: Sequence[SavedScenario]) -> None:
    ranges = [each.name for each in session.workspace().history.ranges]
    if saved:
        show.section("Saved scenarios", "Pinned ones are compared above; with none pinned, the latest are.")
    for each in saved:
        name = each.name
        with st.container(horizontal=True, vertical_alignment="center"):
            inputs.bound(
                st.text_input,
                "Rename",
                f"name-{name}",
                name,
                partial(_rename, name),
                label_visibility="collapsed",
                width=340,
                max_chars=60,
            )
            inputs.bound(st.toggle, "Pinned", f"pin-{name}", each.pinned, partial(_pin, name))
            if each.scenario.size_range not in ranges:
                _range_picker(each, ranges)
            else:
                inputs.action("Bring it back", partial(_open, each), key=f"open-{name}")
            with st.popover("Delete", key=f"ask-delete-{name}"):
                inputs.action("Yes, delete it", partial(_delete, name), key=f"delete-{name}")


def _range_picker(saved: SavedScenario, ranges: list[str]) -> None:
    def point(size_range: str) -> None:
        session.save(lambda workspace: workspace.pointing(saved.name, size_range))

    show.quiet(f"Its size range, {saved.scenario.size_range}, is gone.", width="content")
    inputs.bound(
        st.selectbox,
        "Point it at another range",
        f"point-{saved.name}",
        None,
        lambda size_range: point(size_range) if size_range else None,
        options=ranges,
        index=None,
        placeholder="Point it at another range",
        label_visibility="collapsed",
        width=260,
    )


def _open(saved: SavedScenario) -> None:
    before, on_screen = session.workspace(), session.scenario()
    if not saved.runs_to_restore.items() <= before.runs.items():
        session.save(lambda workspace: workspace.with_runs_of(saved.name, on_screen))
        added = session.workspace().scenarios[len(before.scenarios) :]
        kept = f" What was there is now the scenario “{added[-1].name}”." if added else ""
        session.tell(Note("info", f"The buy saved with “{saved.name}” is back, under Orders.{kept}"))
    session.open_scenario(saved.scenario)
    order = kept_order(saved)
    session.tab().order_what_if = order.what_if if order else AS_PLANNED


def _rename(name: str, new_name: str) -> None:
    session.save(lambda workspace: workspace.renaming(name, new_name))


def _pin(name: str, pinned: bool) -> None:
    session.save(lambda workspace: workspace.pinning(name, pinned))


def _delete(name: str) -> None:
    session.save(lambda workspace: workspace.without_scenario(name))
