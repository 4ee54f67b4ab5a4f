"""Reading a planner's files, on their own and together with the history. It may run in a worker process."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from stylesize.history import History
from stylesize.inventory import Inventory, settled
from stylesize.messages import InputError
from stylesize.reading import (
    ColumnError,
    Question,
    ReadOptions,
    Source,
    TablePreview,
    inspect_tables,
    with_likely_columns,
)
from stylesize.reading.joining import Difference, Load, OnOverlap, difference, load_added, load_alone
from stylesize.reading.questions import RepairableError, RepairHint
from stylesize.ui.shell.background.job import Job

GivenFiles = Sequence[Source | Path]


@dataclass(eq=False)
class Arrival:
    """The files read `alone`, and `added` to the history if there is one, which makes this `change`.

    They are unrelated if none of their styles is known. `inventory` is what the chain would own.
    """

    tables: tuple[TablePreview, ...]
    alone: Load | InputError
    on_overlap: OnOverlap
    added: Load | InputError | None = None
    change: Difference | None = None
    is_unrelated: bool = False
    inventory: Inventory | None = None
    wants_to_replace: bool = False

    @property
    def adding(self) -> bool:
        """Whether the page proposes to add the files, rather than to replace the history with them."""
        if self.added is None or self.wants_to_replace or self.is_unrelated:
            return False
        can_be_repaired = isinstance(self.added, RepairableError) and self.added.hint is not None
        can_be_added = can_be_repaired or isinstance(self.added, Load | Question)
        return can_be_added or not isinstance(self.alone, Load | Question)

    @property
    def outcome(self) -> History | InputError:
        """What to show as read."""
        shown = self.added if self.added and self.adding else self.alone
        return shown.history if isinstance(shown, Load) else shown

    @property
    def hint(self) -> RepairHint | None:
        """The repair that would let the files be read, or else be added."""
        refusals = (self.outcome, None if self.wants_to_replace else self.added)
        return next((each.hint for each in refusals if isinstance(each, RepairableError)), None)


def read_arrival(
    files: GivenFiles, options: ReadOptions, earlier: Load | None, on_overlap: OnOverlap, job: Job
) -> Arrival:
    steps = 4 if earlier else 3

    def begin(step: int, stage: str) -> None:
        job.report(step - 1, steps, f"{stage} (step {step} of {steps})", is_steady=False)

    begin(1, "Recognising the columns")
    tables: tuple[TablePreview, ...] = ()
    with suppress(InputError):  # the next step meets the same problem, and reports it
        tables = inspect_tables(files, options, earlier.history if earlier else None)

    begin(2, "Reading the rows")
    arrival = Arrival(tables, _tried(lambda: load_alone(files, options)), on_overlap)

    if earlier:
        begin(3, "Lining them up with the history")
        arrival.added = _tried(lambda: load_added(earlier, files, options, on_overlap))
        arrival.is_unrelated = _is_unrelated(arrival, earlier.history)
        if isinstance(arrival.added, Load):
            arrival.change = difference(earlier.history, arrival.added)

    begin(steps, "Checking what was read")
    if isinstance(outcome := arrival.outcome, History):
        arrival.inventory = settled(outcome.owned, outcome.ranges)
        _ = outcome.digest  # it travels with the history, so the server need not go through every row
    elif isinstance(outcome, ColumnError):
        with_offers = with_likely_columns(outcome, files, options)
        if arrival.adding:
            arrival.added = with_offers
        else:
            arrival.alone = with_offers
    return arrival


def _tried(read: Callable[[], Load]) -> Load | InputError:
    try:
        return read()
    except InputError as problem:
        return problem.with_traceback(None)


def _is_unrelated(arrival: Arrival, earlier: History) -> bool:
    """No style is known, not even by way of its SKUs."""
    if not isinstance(arrival.alone, Load):
        return False
    styles = set(arrival.alone.history.styles)
    stay_new = not isinstance(arrival.added, Load) or styles <= set(arrival.added.history.styles)
    return stay_new and styles.isdisjoint(earlier.styles)
