"""One browser tab's state: which workspace it shows, and the scenario on screen."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from stylesize.chain.buying import BuyTerms
from stylesize.history import RangeHistory
from stylesize.locations import data_folder
from stylesize.messages import InputError, Note
from stylesize.ui.shell import links
from stylesize.ui.shell.demo import demo_workspace
from stylesize.ui.shell.server import BROWSER_COOKIE
from stylesize.whatif import AS_PLANNED, OrderWhatIf, Scenario
from stylesize.whatif.scenario import MOST_LEFTOVER_VALUE
from stylesize.workspace import Workspace, WorkspaceStore, is_token, new_token, saved_buy

Change = Callable[[Workspace], Workspace]
_DEMO_LEFTOVER_VALUE = 0.5  # its Buy page has the answer "Marked down" ready
_RELEASED_DEMOS = ("9d6e11db", "722faf99")  # their marks: the unsaved demo is made afresh by each release


@dataclass
class Tab:
    workspace_id: str
    owner: str
    workspace: Workspace
    scenario: Scenario
    other_ranges: dict[str, Scenario] = field(default_factory=dict)
    kept_view: str = ""
    order_what_if: OrderWhatIf = AS_PLANNED
    buy_levers: dict[str, Any] = field(default_factory=dict)


def store() -> WorkspaceStore:
    return _store_at(data_folder())


def owner() -> str:
    cookie = st.context.cookies.get(BROWSER_COOKIE, "")
    return cookie if is_token(cookie) else st.session_state.setdefault("owner", new_token())


def tab() -> Tab:
    return st.session_state["tab_state"]


def workspace() -> Workspace:
    return tab().workspace


def scenario() -> Scenario:
    return tab().scenario


def scenario_for(size_range: str) -> Scenario:
    """Any range's scenario: its own what-ifs and rules, with the horizon and leftover value on screen."""
    now = scenario()
    other = tab().other_ranges.get(size_range, Scenario(size_range))
    followed = replace(other, weeks=now.weeks, leftover_value=now.leftover_value, policy=now.policy)
    return now if size_range == now.size_range else followed


def as_levers(terms: BuyTerms) -> dict[str, Any]:
    """A buy's horizon and leftover value, as a scenario holds them."""
    return {
        "weeks": max(round(terms.weeks), 1),
        "leftover_value": min(terms.leftover_value, MOST_LEFTOVER_VALUE),
    }


def history() -> RangeHistory:
    return workspace().history.range(scenario().size_range)


def begin() -> None:
    """Run before every page. The URL is read once, and written each time: changing page clears it."""
    if "tab_state" in st.session_state:
        _adopt(_loaded(tab().workspace_id))
        _follow_buy()
    else:
        st.session_state["presenting"] = st.query_params.get("present") == "1"
        open_workspace(st.query_params.get("w") or latest_workspace())
        _follow_link()
    _write_link()


def latest_workspace() -> str:
    return next((each.id for each in store().listing(owner())), None) or new_token()


def open_workspace(workspace_id: str) -> None:
    loaded = _loaded(workspace_id)
    levers = _buy_levers(loaded)
    first = Scenario(loaded.history.ranges[0].name, **levers)
    st.session_state["tab_state"] = Tab(workspace_id, owner(), loaded, first, buy_levers=levers)


def open_new_workspace() -> None:
    """It shows the demo until something is saved in it."""
    open_workspace(new_token())


def saver() -> Callable[[Change], Workspace]:
    """Saves to this tab's workspace, from any thread."""
    target, workspace_id, browser = store(), tab().workspace_id, tab().owner
    return lambda change: target.update(
        workspace_id, lambda saved: change(saved or demo_workspace()), browser
    )


def save(change: Change) -> None:
    _adopt(saver()(change))


def set_scenario(**fields: Any) -> None:
    tab().scenario = replace(scenario(), **fields)


def set_changes(**fields: Any) -> None:
    set_scenario(changes=replace(scenario().changes, **fields))


def set_rules(**fields: Any) -> None:
    set_scenario(rules=replace(scenario().rules, **fields))


def open_scenario(other: Scenario) -> None:
    workspace().history.range(other.size_range)
    tab().other_ranges[scenario().size_range] = scenario()
    tab().scenario, tab().buy_levers = other, _buy_levers(workspace())  # its own stand until Buy's change


def switch_range(name: str) -> None:
    """Each range keeps its own what-ifs and rules; the horizon and leftover value follow the planner."""
    open_scenario(scenario_for(name))


def complain(problem: InputError) -> None:
    """Shown at the top of the next page drawn."""
    st.session_state["complaint"] = str(problem)


def tell(*notes: Note) -> None:
    """Shown at the top of the next page drawn."""
    st.session_state["news"] = notes


@cache
def _store_at(folder: Path) -> WorkspaceStore:
    return WorkspaceStore(folder)


def _loaded(workspace_id: str) -> Workspace:
    return store().load(workspace_id) or demo_workspace()


def _buy_levers(loaded: Workspace) -> dict[str, Any]:
    """What the planner told the Buy page holds for the other pages too."""
    with suppress(InputError):  # the Buy page reports damaged settings
        if settings := saved_buy.buy_settings(loaded):
            return as_levers(settings.terms)
    return {"leftover_value": _DEMO_LEFTOVER_VALUE} if loaded.is_demo else {}


def _follow_buy() -> None:
    levers = _buy_levers(workspace())
    set_scenario(**{name: value for name, value in levers.items() if value != tab().buy_levers.get(name)})
    tab().buy_levers = levers


def _adopt(loaded: Workspace) -> None:
    """Levers, what-ifs and rules carry on into data that continue those on screen."""
    if loaded.history.digest != workspace().history.digest:
        names, shown = [each.name for each in loaded.history.ranges], scenario().size_range
        if loaded.continues(workspace().mark):
            tab().scenario = scenario_for(shown if shown in names else names[0])
            tab().workspace = loaded
            return
        if scenario() != Scenario(shown, **tab().buy_levers):
            tell(
                Note(
                    "info",
                    "The data changed, so levers, what-ifs and rules start afresh. Saved scenarios stay.",
                )
            )
        tab().scenario, tab().other_ranges = Scenario(shown if shown in names else names[0]), {}
        tab().buy_levers, tab().order_what_if = {}, AS_PLANNED
    tab().workspace = loaded


def _fits_link(mark: str) -> bool:
    return workspace().continues(mark) or (workspace().is_demo and mark in _RELEASED_DEMOS)


def _follow_link() -> None:
    link = st.query_params.to_dict()
    if not link.keys() & {"data", "view"}:  # typed by hand; one that we wrote holds all of its view
        link = {"leftover": str(scenario().leftover_value), "weeks": str(scenario().weeks)} | link
    try:
        if "data" in link and not _fits_link(link["data"]):
            raise InputError("This link was made for other data than the workspace now holds.")
        open_scenario(
            links.scenario_of(
                link, scenario().size_range, lambda name: store().view(tab().workspace_id, name)
            )
        )
        tab().order_what_if = links.what_if_of(link)
    except InputError as problem:
        complain(InputError(f"{problem} The usual settings are shown instead."))


def _keep_view(rest: Scenario) -> str:
    """Where nothing can be saved the page still works, and its link says that the what-ifs are missing."""
    if tab().kept_view != rest.digest:
        with suppress(InputError):
            tab().kept_view = store().keep_view(tab().workspace_id, rest)
    return rest.digest


def _write_link() -> None:
    wanted = {"w": tab().workspace_id, "data": workspace().mark, **links.link_of(scenario(), _keep_view)}
    wanted |= links.link_of_what_if(tab().order_what_if)
    if st.session_state.get("presenting"):
        wanted["present"] = "1"
    for key in (*links.KEYS, "present"):
        if key not in wanted and key in st.query_params:
            del st.query_params[key]
    if changed := {key: value for key, value in wanted.items() if st.query_params.get(key) != value}:
        st.query_params.update(changed)
