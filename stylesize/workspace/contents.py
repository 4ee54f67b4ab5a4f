"""What a workspace holds, and the changes that keep it consistent."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from stylesize.estimation import Fit, FitOptions
from stylesize.history import History
from stylesize.messages import InputError
from stylesize.reading import ReadOptions, RenameRange, SizeEdit, rearrange
from stylesize.reading.joining import KeptRows, Load
from stylesize.whatif import Pricing, Scenario

_NAMES_IN_TITLE = 3
_KEPT_MARKS = 200
KEPT_ORDER = "kept order"  # a scenario's own figures, which no workspace takes back
_THIS_WEEK = "week_"  # such runs are about today's stock, which no scenario may turn back


@dataclass(frozen=True)
class SavedRun:
    """The settings or the result of long work, such as a buy, in a versioned format of that work's own."""

    content: bytes


@dataclass(frozen=True)
class SavedScenario:
    """One store's plans are worked out again, on today's data. `runs` are kept as they were."""

    name: str
    scenario: Scenario
    history_digest: str
    pinned: bool = False
    runs: Mapping[str, SavedRun] = field(default_factory=dict)

    @property
    def runs_to_restore(self) -> dict[str, SavedRun]:
        return {name: run for name, run in self.runs.items() if name != KEPT_ORDER}


@dataclass(frozen=True, eq=False)
class Workspace:
    """`rows` are what later files are added to. `fit_options` outlast an estimate that is due to run again.

    `earlier_marks` stand for the data that these continue, whose links still hold. `before` has the data,
    estimate and prices from before the last load.
    """

    history: History
    fit: Fit | None = None
    is_demo: bool = False
    read_options: ReadOptions = field(default_factory=ReadOptions)
    pricing: Pricing = field(default_factory=Pricing)
    scenarios: tuple[SavedScenario, ...] = ()
    runs: Mapping[str, SavedRun] = field(default_factory=dict)
    rows: KeptRows | None = None
    fit_options: FitOptions | None = None
    earlier_marks: tuple[str, ...] = ()
    before: "Workspace | None" = None

    @property
    def title(self) -> str:
        """Its files, or the latest of many."""
        sources = self.history.sources
        if len(sources) > _NAMES_IN_TITLE:
            names = (
                f"{', '.join(sources[::-1][:_NAMES_IN_TITLE])} and {len(sources) - _NAMES_IN_TITLE:,} more"
            )
        else:
            names = ", ".join(sources)
        return "Synthetic demo" if self.is_demo else names or "Your data"

    @property
    def mark(self) -> str:
        """Stands for the data in a link."""
        return self.history.digest[:8]

    @property
    def load(self) -> Load:
        return Load(self.history, self.read_options, self.rows)

    @property
    def latest_fit_options(self) -> FitOptions | None:
        """None if these data were never estimated."""
        return self.fit.options if self.fit else self.fit_options

    def continues(self, mark: str) -> bool:
        """Whether settings made for the data with this mark apply to these."""
        return mark == self.mark or mark in self.earlier_marks

    def replaced_by(self, load: Load) -> "Workspace":
        changed = self.with_history(load.history, load.options)
        if self.is_demo:  # its made-up stock and orders must not pass for the planner's
            return replace(changed, rows=load.rows, fit_options=None, runs={})
        brought = set(map(stock_run, load.history.owned.changed_since(self.history.owned)))
        runs = {name: run for name, run in self.runs.items() if name not in brought}
        return replace(changed, rows=load.rows, fit_options=None, runs=runs, before=self._data())

    def extended_to(self, load: Load, earlier: History) -> "Workspace":
        """`load` is the `earlier` history with files added."""
        if earlier.digest != self.history.digest:
            raise InputError(
                "The data were changed in another window meanwhile. Check what will change again."
            )
        marks = (*self.earlier_marks, self.mark)[-_KEPT_MARKS:]
        return replace(self.replaced_by(load), fit_options=self.latest_fit_options, earlier_marks=marks)

    def undone(self) -> "Workspace":
        """The data from before the last load. Scenarios, runs and the prices entered since then stay."""
        if (before := self.before) is None:
            raise InputError("There is no load to undo: it was undone already, or these are the first data.")
        prices, costs = (
            {**getattr(before.pricing, n), **getattr(self.pricing, n)} for n in ("prices", "costs")
        )
        return replace(
            before,
            pricing=Pricing(prices, costs, self.pricing.markup).yielding_to(before.history),
            scenarios=self.scenarios,
            runs=self.runs,
            earlier_marks=(*before.earlier_marks, self.mark)
            if self.continues(before.mark)
            else before.earlier_marks,
        )

    def with_history(
        self, history: History, read_options: ReadOptions, *, is_demo: bool = False
    ) -> "Workspace":
        """Other data drop the estimate. Mappings, entered prices and scenarios stay for next week's file."""
        fit = self.fit if history.digest == self.history.digest else None
        pricing = self.pricing.yielding_to(history)
        changed = replace(self, history=history, fit=fit, is_demo=is_demo, read_options=read_options)
        return replace(changed, pricing=pricing, rows=None, earlier_marks=())

    def corrected(self, edit: SizeEdit) -> "Workspace":
        """The edit applies now and to later files. Scenarios follow a range that is renamed."""
        history = rearrange(self.history, [edit])
        options = self.read_options if self.is_demo else self.read_options.with_edits(edit)
        scenarios = tuple(replace(each, scenario=after_edit(each.scenario, edit)) for each in self.scenarios)
        before, marks = self.before, tuple[str, ...]()
        if before and self.continues(before.mark):
            with suppress(InputError):  # it may name a style or size that only the last load brought
                before = before.corrected(edit)
            marks = (before.mark,)
        changed = self.with_history(history, options, is_demo=self.is_demo)
        return replace(
            changed,
            scenarios=scenarios,
            rows=self.rows,
            fit_options=self.latest_fit_options,
            before=before,
            earlier_marks=marks,
        )

    def with_fit(self, fit: Fit) -> "Workspace":
        if fit.history_digest != self.history.digest:
            raise InputError("The data were replaced in another window meanwhile. Run the estimate again.")
        return replace(self, fit=fit)

    def with_run(self, name: str, content: bytes | None) -> "Workspace":
        """Keep a run under this name, or with None forget it."""
        others = {other: run for other, run in self.runs.items() if other != name}
        return replace(self, runs=others if content is None else others | {name: SavedRun(content)})

    def with_scenario(self, name: str, scenario: Scenario) -> "Workspace":
        runs = {key: run for key, run in self.runs.items() if not key.startswith(_THIS_WEEK)}
        saved = SavedScenario(self._free(name), scenario, self.history.digest, runs=runs)
        return replace(self, scenarios=(*self.scenarios, saved))

    def with_runs_of(self, name: str, on_screen: Scenario) -> "Workspace":
        """Bring back a scenario's runs. Those that they would push out are first saved as a scenario."""
        runs = self._named(name).runs_to_restore
        pushed_out = [(key, run) for key, run in self.runs.items() if runs.get(key, run) != run]
        is_kept = all(any(each.runs.get(key) == run for each in self.scenarios) for key, run in pushed_out)
        kept = self if is_kept else self.with_scenario(self._numbered(f"Before opening {name}"), on_screen)
        return replace(kept, runs={**self.runs, **runs})

    def pointing(self, name: str, size_range: str) -> "Workspace":
        """The scenario's settings, for another size range."""
        scenario = replace(self._named(name).scenario, size_range=self.history.range(size_range).name)
        return self._changing(name, scenario=scenario)

    def renaming(self, name: str, new_name: str) -> "Workspace":
        return self if name == new_name.strip() else self._changing(name, name=self._free(new_name))

    def pinning(self, name: str, pinned: bool) -> "Workspace":
        return self._changing(name, pinned=pinned)

    def without_scenario(self, name: str) -> "Workspace":
        return replace(self, scenarios=tuple(saved for saved in self.scenarios if saved.name != name))

    def _data(self) -> "Workspace":
        return replace(self, scenarios=(), runs={}, before=None)

    def _named(self, name: str) -> SavedScenario:
        for saved in self.scenarios:
            if saved.name == name:
                return saved
        raise InputError(f"There is no scenario '{name}' any more: another window renamed or deleted it.")

    def _numbered(self, name: str) -> str:
        taken = {saved.name for saved in self.scenarios}
        return next(
            each for each in (name, *(f"{name} ({n + 2})" for n in range(len(taken)))) if each not in taken
        )

    def _changing(self, which: str, /, **fields: Any) -> "Workspace":
        changed = (replace(each, **fields) if each.name == which else each for each in self.scenarios)
        return replace(self, scenarios=tuple(changed))

    def _free(self, name: str) -> str:
        name = name.strip()
        if not name:
            raise InputError("Give the scenario a name.")
        if any(saved.name == name for saved in self.scenarios):
            raise InputError(
                f"A scenario is already named '{name}'. Choose another name, or delete that one."
            )
        return name


def stock_run(kind: str) -> str:
    """The run under which StyleSize 1.1 saved a stock file."""
    return f"{_THIS_WEEK}{kind}"


def after_edit(scenario: Scenario, edit: SizeEdit) -> Scenario:
    if isinstance(edit, RenameRange) and edit.range == scenario.size_range:
        return replace(scenario, size_range=edit.name)
    return scenario
