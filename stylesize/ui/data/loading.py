"""The go-ahead for uploaded files: adding them to the history or replacing it, and undoing either."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from stylesize.history import History
from stylesize.messages import InputError, Note
from stylesize.reading import Question
from stylesize.reading.joining import Load, OnOverlap
from stylesize.reports.words import counted
from stylesize.ui.data.arrival import Arrival
from stylesize.ui.data.details import units_sold
from stylesize.ui.estimate import running
from stylesize.ui.shell import inputs, session, show
from stylesize.workspace import Workspace
from stylesize.workspace.kept_forecasts import with_forecast_kept
from stylesize.workspace.placing import in_a_later_week

_ON_OVERLAP = {
    "fuller": "Count each sale once",
    "new": "Take the new files alone for those days",
    "both": "They are different sales: add them up",
}


def what_will_change(arrival: Arrival, read_again: Callable[[OnOverlap], None]) -> None:
    if isinstance(arrival.added, InputError) and not arrival.adding and not arrival.wants_to_replace:
        show.notes([Note("warning", f"These files cannot be added to the history. {arrival.added}")])
    if not isinstance(arrival.added, Load) or arrival.change is None or arrival.wants_to_replace:
        return
    if arrival.is_unrelated:
        text = "None of these styles is in the history. Add the files only if they are of the same business."
        show.notes([Note("warning", text)])
        return
    show.section(arrival.change.summary, "Range names, corrections, prices, rules and scenarios carry on.")
    show.notes((*arrival.change.notes, *_on_estimate()))
    if arrival.added.overlap:
        inputs.bound(
            st.radio,
            "Where both have the same days",
            "on-overlap",
            arrival.on_overlap,
            read_again,
            options=_ON_OVERLAP,
            format_func=_ON_OVERLAP.get,
            horizontal=True,
        )
    with st.expander("By size range"):
        show.table(arrival.change.ranges)


def go_ahead(arrival: Arrival, when_used: Callable[[], None]) -> None:
    """The buttons that save. `when_used` runs once the files are in, to let go of the uploads."""
    alone, added, earlier = arrival.alone, arrival.added, session.workspace().history

    def add(load: Load) -> None:
        def extended(saved: Workspace) -> Workspace:
            if load.history.first_day != earlier.first_day:
                saved = in_a_later_week(with_forecast_kept(saved))
            return saved.extended_to(load, earlier)

        session.save(extended)
        when_used()
        session.tell(Note("info", f"The files were added.{_estimate_again()}"))

    def replace_all(load: Load) -> None:
        session.save(lambda workspace: workspace.replaced_by(load))
        when_used()

    if isinstance(added, Load) and not arrival.wants_to_replace:
        inputs.action("Add to the history", partial(add, added), type=_emphasis(arrival.adding))
    if isinstance(alone, Load) and added is None:
        inputs.action("Use these data", partial(replace_all, alone), type="primary")
    elif isinstance(alone, Load):
        inputs.action(
            "Replace: use these data alone",
            partial(replace_all, alone),
            type=_emphasis(not arrival.adding),
            help=f"The history's {_units(earlier)} give way to the {_units(alone.history)} in these files. "
            "This can be undone.",
        )
    elif arrival.adding and isinstance(alone, Question) and isinstance(added, Load):
        inputs.action("Replace the history instead", partial(setattr, arrival, "wants_to_replace", True))
    elif isinstance(added, Load) and not arrival.wants_to_replace:
        reason = show.plain_label(f"These files cannot be read on their own. {alone}")
        st.button("Replace: use these data alone", disabled=True, help=reason)


def undo_control() -> None:
    workspace = session.workspace()
    if workspace.before is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        inputs.action("Undo the last load", _undo, icon=":material/undo:")
        show.quiet(f"Goes back to {workspace.before.title}, with {_units(workspace.before.history)} sold.")


def _undo() -> None:
    session.save(lambda workspace: workspace.undone())
    session.tell(Note("info", f"The last load was undone.{_estimate_again()}"))


def _estimate_again() -> str:
    workspace = session.workspace()
    if workspace.fit or workspace.fit_options is None:
        return ""
    running.start(workspace.fit_options)
    return " The estimate runs again, with the same settings."


def _on_estimate() -> list[Note]:
    options = session.workspace().latest_fit_options
    if options is None or options.last_period is None:
        return []
    text = f"The estimate is set to stop at {options.last_period}. Clear its 'To' to use later sales."
    return [Note("warning", text)]


def _emphasis(is_main: bool) -> str:
    return "primary" if is_main else "secondary"


def _units(history: History) -> str:
    return counted(units_sold(history), "unit")
