"""What surrounds every page: navigation, the data in use, and the last resort for errors."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import streamlit as st

from stylesize.forecasting import NO_ADJUSTMENTS
from stylesize.messages import InputError
from stylesize.reports.look import AMBER, GREY
from stylesize.ui.shell import cached_plans, inputs, jobs, opening, session, show, uploads
from stylesize.ui.shell.page_list import EXPORT, MOVED, PAGES, SECTIONS, PageEntry, page_path, siblings_of
from stylesize.whatif import Changes, Scenario

_ASSETS = Path(__file__).with_name("assets")
_IN_THE_BAR = "places_in_the_bar"
_MARKED = "background: color-mix(in srgb, currentColor 10%, transparent); font-weight: 600;"
_PRESENTING_STYLE = """
html { font-size: 19px !important; }
[data-testid='stHeader'] * { font-size: 14px; }
.ss-badge { font-size: 14px; max-width: 9rem; }
"""


def link_to(name: str, label: str) -> None:
    st.page_link(page_path(name), label=label, icon=":material/arrow_forward:", icon_position="right")


def run_page(export_dialog: Callable[[], None]) -> None:
    st.set_page_config(page_icon=str(_ASSETS / "icon.svg"), layout="wide")
    st.logo(str(_ASSETS / "logo.svg"))
    moved = [
        st.Page(partial(_forward, name), title=name, url_path=name, visibility="hidden") for name in MOVED
    ]
    page = st.navigation([*map(_page, PAGES.values()), *moved], position="top")
    if page.url_path in MOVED:
        page.run()
    entry = PAGES[page.url_path or next(iter(PAGES))]
    st.set_page_config(page_title=f"{entry.title} · StyleSize")
    if st.session_state.get("page") != entry.name:
        st.session_state.update(page=entry.name, just_changed=None, cell=None)
        st.session_state[EXPORT] = st.query_params.pop(EXPORT, None) is not None
        jobs.new_page()
    if entry.name != "data":
        uploads.hold(())
    try:
        session.begin()
    except InputError as problem:
        _apply_style(entry)
        show.error(problem)
        inputs.action("Start a new workspace", session.open_new_workspace, type="primary")
        return
    _apply_style(entry)
    _context_bar(entry)
    if st.session_state[EXPORT]:
        export_dialog()
    try:
        page.run()
    except InputError as problem:
        _offer_way_out(problem)


def _forward(address: str) -> None:
    target, opened = MOVED[address]
    link = st.query_params.to_dict() | opened
    if link.pop("replay", "") == "Week by week":
        link["part"] = "Backtest: week by week"
    st.switch_page(page_path(target), query_params=link)


def _page(entry: PageEntry) -> st.Page:
    for section, pages in SECTIONS.items():
        if entry == pages[0]:
            return st.Page(page_path(entry.name), title=section)
    return st.Page(page_path(entry.name), title=entry.title, visibility="hidden")


def _apply_style(entry: PageEntry) -> None:
    """Streamlit marks no entry along the top while a hidden page shows, so its section's is marked here."""
    first = siblings_of(entry)[0]
    sheet = (_ASSETS / "style.css").read_text("utf-8")
    if entry != first:
        sheet += f"[data-testid='stTopNavLink'][href$='/{first.name}'] {{ {_MARKED} }}"
    if show.presenting():
        sheet += _PRESENTING_STYLE
    st.html(f"<style>{sheet}</style>")


def _context_bar(entry: PageEntry) -> None:
    workspace = session.workspace()
    # One container, so that a message does not shift the page's widgets and reset them.
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", key="context", gap="xsmall"):
            if len(siblings := siblings_of(entry)) > 1:
                for sibling in siblings:
                    st.page_link(page_path(sibling.name), label=sibling.title)
            parts = st.container(horizontal=True, width="content")
            st.space("stretch")
            demo = "Demo: synthetic data"
            show.badge(demo if workspace.is_demo else workspace.title, AMBER if workspace.is_demo else GREY)
            places = st.container(horizontal=True, width="content", gap="xsmall")
            st.session_state[_IN_THE_BAR] = {"parts": parts, "pickers": places}
            if entry.by_range:
                pickers(by_store=entry.by_store)
            with st.container(key="tools", horizontal=True, width="content", gap="xsmall"):
                opening.search_box()
                st.button("Export all", on_click=st.session_state.update, args=({EXPORT: True},))
            inputs.bound(st.toggle, "Presenting", "present-toggle", show.presenting(), _set_presenting)
        if complaint := st.session_state.pop("complaint", None):
            show.error(complaint)
        show.notes(st.session_state.pop("news", ()))


def part_picker(parts: Sequence[str], key: str, usual: str | None = None) -> str:
    """In the bar above a page that has parts. The URL remembers which is open."""
    return st.session_state[_IN_THE_BAR]["parts"].segmented_control(
        "Part",
        parts,
        default=usual or parts[0],
        required=True,
        key=key,
        label_visibility="collapsed",
        bind="query-params",
    )


def pickers(*, by_store: bool = False) -> None:
    """In the bar above the page. One that has a part to which they apply calls this itself."""
    with st.session_state[_IN_THE_BAR]["pickers"]:
        _range_picker()
        if by_store:
            _store_picker()


def _range_picker() -> None:
    names = [each.name for each in session.workspace().history.ranges]
    if len(names) > 1:
        inputs.bound(
            st.selectbox,
            "Size range",
            "range-pick",
            session.scenario().size_range,
            session.switch_range,
            options=names,
            width=280 if show.presenting() else 240,
            label_visibility="collapsed",
        )


def _store_picker() -> None:
    fit, scenario = session.workspace().fit, session.scenario()
    market = (
        next((each.market for each in fit.ranges if each.name == scenario.size_range), None) if fit else None
    )
    if market is None or not market.stores:
        return
    names = list(dict.fromkeys(["", *cached_plans.places(market), scenario.place or ""]))
    inputs.bound(
        st.selectbox,
        "Store",
        "store-pick",
        scenario.place or "",
        lambda name: session.set_scenario(
            place=name or None, top_up=scenario.top_up and name in session.history().stores
        ),
        options=names,
        format_func=lambda name: name or "An average store",
        width=215,
        label_visibility="collapsed",
    )


def _set_presenting(on: bool) -> None:
    st.session_state["presenting"] = on


def _offer_way_out(problem: InputError) -> None:
    scenario = session.scenario()
    show.error(problem)
    with st.container(horizontal=True):
        if scenario.rules.in_force():
            link_to("stock_plan", "Change the rules")
        if scenario.ahead != NO_ADJUSTMENTS:
            inputs.action("Back to the forecast", lambda: session.set_scenario(ahead=NO_ADJUSTMENTS))
        if scenario.changes != Changes():
            inputs.action("Clear the what-ifs", lambda: session.set_scenario(changes=Changes()), key="rescue")
        inputs.action("Reset all settings", lambda: session.open_scenario(Scenario(scenario.size_range)))
