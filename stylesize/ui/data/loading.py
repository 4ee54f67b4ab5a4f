"""The go-ahead for uploaded files: adding them to the history or replacing it, and undoing either."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from stylesize.history import History
from stylesize.inventory import Inventory, settled
from stylesize.messages import InputError, Note
from stylesize.reading import ColumnError, Question, ReadOptions, Source, with_likely_columns
from stylesize.reading.joining import Difference, Load, OnOverlap, difference, load_added, load_alone
from stylesize.reading.questions import RepairableError, RepairHint
from stylesize.reports.words import counted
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


@dataclass(eq=False)
class Arrival:
    """Uploaded files, read on their own and together with the history."""

    sources: list[Source]
    options: ReadOptions
    alone: Load | InputError = field(init=False)
    added: Load | InputError | None = None
    change: Difference | None = None
    on_overlap: OnOverlap = "fuller"
    wants_to_replace: bool = False
    added_to: tuple[str, OnOverlap] | None = None
    settled: tuple[History, Inventory] | None = None
    _with_offers: dict[ColumnError, ColumnError] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.alone = _tried(lambda: load_alone(self.sources, self.options))

    def outcome(self) -> History | InputError:
        """What to show as read: the history with these files added, wherever that can be done."""
        self._join()
        shown = self.added if self.added and self.adding else self.alone
        if isinstance(shown, ColumnError):  # finding the offers reads the files again
            if shown not in self._with_offers:
                self._with_offers[shown] = with_likely_columns(shown, self.sources, self.options)
            return self._with_offers[shown]
        return shown.history if isinstance(shown, Load) else shown

    def hint(self) -> RepairHint | None:
        """The repair that would let the files be read, or else be added."""
        refusals = (self.outcome(), None if self.wants_to_replace else self.added)
        return next((each.hint for each in refusals if isinstance(each, RepairableError)), None)

    def inventory(self) -> Inventory:
        """What the chain would own, by the `outcome`."""
        history = self.outcome()
        assert isinstance(history, History)
        if self.settled is None or self.settled[0] is not history:
            self.settled = history, settled(history.owned, history.ranges)
        return self.settled[1]

    @property
    def adding(self) -> bool:
        if self.added is None or self.wants_to_replace or self.is_unrelated:
            return False
        can_be_settled = isinstance(self.added, RepairableError) and self.added.hint is not None
        return (
            can_be_settled
            or isinstance(self.added, Load | Question)
            or not isinstance(self.alone, Load | Question)
        )

    @property
    def is_unrelated(self) -> bool:
        """No style is known, not even by way of its SKUs."""
        if not isinstance(self.alone, Load):
            return False
        styles = set(self.alone.history.styles)
        stay_new = not isinstance(self.added, Load) or styles <= set(self.added.history.styles)
        return stay_new and styles.isdisjoint(session.workspace().history.styles)

    def _join(self) -> None:
        workspace = session.workspace()
        if workspace.is_demo or self.added_to == (workspace.history.digest, self.on_overlap):
            return
        with st.spinner("Lining them up with the history"):
            added = _tried(lambda: load_added(workspace.load, self.sources, self.options, self.on_overlap))
            self.change = difference(workspace.history, added) if isinstance(added, Load) else None
        self.added, self.added_to = added, (workspace.history.digest, self.on_overlap)


def what_will_change(arrival: Arrival) -> None:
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
            partial(setattr, arrival, "on_overlap"),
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


def _tried(read: Callable[[], Load]) -> Load | InputError:
    try:
        return read()
    except InputError as problem:
        return problem.with_traceback(None)


def _emphasis(is_main: bool) -> str:
    return "primary" if is_main else "secondary"


def _units(history: History) -> str:
    return counted(sum(int(each.units_by_size.sum()) for each in history.ranges), "unit")
