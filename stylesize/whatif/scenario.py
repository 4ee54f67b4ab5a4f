"""Everything a planner can set for a plan, and how it is stored."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from stylesize.arrays import content_digest
from stylesize.documents import Document
from stylesize.forecasting import NO_ADJUSTMENTS, Adjustments, Promotion
from stylesize.limits import MOST_WEEKS
from stylesize.messages import InputError
from stylesize.planning import POLICIES, Rules, rules_content, rules_from_document
from stylesize.whatif.changes import AddedSize, Changes, NewStyle

MOST_LEFTOVER_VALUE = 0.95
Cells = Mapping[tuple[str, str], int]


@dataclass(frozen=True)
class WhatIf:
    """Where the planner departs from the estimate, in one size range. No `beta` means the estimate's."""

    beta: float | None = None
    ahead: Adjustments = NO_ADJUSTMENTS
    changes: Changes = field(default_factory=Changes)

    def describe(self) -> tuple[str, ...]:
        beta = () if self.beta is None else (f"β₀ of {self.beta:g}",)
        return (*self.changes.describe(), *beta, *self.ahead.describe())


NO_WHAT_IF = WhatIf()


@dataclass(frozen=True)
class Scenario:
    """`place` is a store or a cluster; None is the average store. No `beta` means the estimate.

    `top_up` takes the store's latest count as stock on hand. `own_plan` is the planner's own order.
    `ahead` is what the planner says of the coming weeks.
    """

    size_range: str
    place: str | None = None
    weeks: int = 12
    beta: float | None = None
    leftover_value: float = 0.0
    policy: str = "recommended"
    changes: Changes = field(default_factory=Changes)
    rules: Rules = field(default_factory=Rules)
    top_up: bool = False
    own_plan: Cells | None = None
    ahead: Adjustments = NO_ADJUSTMENTS

    def __post_init__(self) -> None:
        for holds, problem in (
            (1 <= self.weeks <= MOST_WEEKS, f"weeks must be from 1 to {MOST_WEEKS}"),
            (self.beta is None or 0 <= self.beta <= 1, "beta must be from 0 to 1"),
            (
                0 <= self.leftover_value <= MOST_LEFTOVER_VALUE,
                f"leftover must be from 0 to {MOST_LEFTOVER_VALUE}",
            ),
            (self.policy in POLICIES, f"there is no policy '{self.policy}'"),
        ):
            if not holds:
                raise InputError(f"The scenario cannot be used: {problem}.")

    @property
    def what_if(self) -> WhatIf:
        return WhatIf(self.beta, self.ahead, self.changes)

    @cached_property
    def digest(self) -> str:
        return content_digest(scenario_to_dict(self))


def scenario_to_dict(scenario: Scenario) -> dict[str, Any]:
    """As it is saved, and digested for a link."""
    own = scenario.own_plan
    return {
        "range": scenario.size_range,
        "place": scenario.place,
        "weeks": scenario.weeks,
        "beta": scenario.beta,
        "leftover_value": scenario.leftover_value,
        "policy": scenario.policy,
        "changes": asdict(scenario.changes),
        "rules": rules_content(scenario.rules),
        "top_up": scenario.top_up,
        **({} if scenario.ahead == NO_ADJUSTMENTS else {"ahead": _adjustments_to_dict(scenario.ahead)}),
        "own_plan": None
        if own is None
        else [{"style": j, "size": k, "units": n} for (j, k), n in own.items()],
    }


def scenario_from_document(entry: Document) -> Scenario:
    """The way back from `scenario_to_dict`."""
    lines = entry.entries("own_plan", [])
    own_plan = {(line.text("style"), line.text("size")): line.whole("units") for line in lines}
    return Scenario(
        size_range=entry.text("range"),
        place=entry.text("place", None),
        weeks=entry.whole("weeks"),
        beta=entry.number("beta", None),
        leftover_value=entry.number("leftover_value"),
        policy=entry.text("policy"),
        changes=_changes(entry.entry("changes")),
        rules=rules_from_document(entry.entry("rules")),
        top_up=entry.flag("top_up"),
        own_plan=None if entry.raw("own_plan") is None else own_plan,
        ahead=_adjustments(entry.entry("ahead", {})),
    )


def _adjustments(entry: Document) -> Adjustments:
    return Adjustments(
        average=entry.flag("average", False),
        total=entry.number("total", None),
        lift=entry.number("lift", 1.0),
        **{key: entry.texts(key, ()) for key in ("revived", "reopened", "everywhere")},
        promotions=tuple(map(_promotion, entry.entries("promotions", []))),
    )


def _promotion(entry: Document) -> Promotion:
    return Promotion(
        styles=entry.texts("styles"),
        first_week=entry.whole("first_week"),
        last_week=entry.whole("last_week", None),
        markdown=entry.number("markdown"),
        lift=entry.number("lift"),
        counted_from=entry.text("counted_from", None),
    )


def _adjustments_to_dict(adjustments: Adjustments) -> dict[str, Any]:
    """With no promotions it is as it was before there were any, and so is its digest."""
    return {key: value for key, value in asdict(adjustments).items() if value or key != "promotions"}


def _changes(entry: Document) -> Changes:
    return Changes(
        first_period=entry.text("first_period", None),
        dropped_sizes=entry.texts("dropped_sizes"),
        new_styles=tuple(
            NewStyle(new.text("name"), new.text("like"), *map(new.number, ("appeal", "price", "cost")))
            for new in entry.entries("new_styles")
        ),
        added_sizes=tuple(
            AddedSize(new.text("name"), new.text("after", None), new.number("share"))
            for new in entry.entries("added_sizes")
        ),
        **{key: entry.number(key) for key in ("traffic", "price_factor", "cost_factor")},
        **{key: entry.named_numbers(key) for key in ("prices", "costs", "size_curve")},
    )
