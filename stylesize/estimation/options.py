"""What a planner can choose about an estimate."""

from dataclasses import asdict, dataclass, fields
from typing import Any, Literal

from stylesize.documents import Document
from stylesize.messages import InputError, listing
from stylesize.settings import PAPER_BETA, USUAL_BUYING_RATE

METHODS = ("default", "paper")
_NAME_LISTS = ("runs_small", "runs_large", "stores", "without_stores")
_LOWEST_BUYING_RATE = 0.000001
HIGHEST_BUYING_RATE = 0.8


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """The method, its assumptions and the filters.

    `buying_rate` is the share of visitors who buy from a size range, used only without visitor counts.
    `assumed_beta` is used only where the data cannot tell β. `first_period` and `last_period` are period
    names or ISO dates, both included. `max_markdown` of 0.2 leaves out what sold over 20% below full price.
    """

    method: Literal["default", "paper"] = "default"
    buying_rate: float = USUAL_BUYING_RATE
    assumed_beta: float = PAPER_BETA
    separate_directions: bool = False
    runs_small: tuple[str, ...] = ()
    runs_large: tuple[str, ...] = ()
    first_period: str | None = None
    last_period: str | None = None
    stores: tuple[str, ...] = ()
    without_stores: tuple[str, ...] = ()
    max_markdown: float | None = None

    def __post_init__(self) -> None:
        for name in _NAME_LISTS:
            names = getattr(self, name)
            object.__setattr__(self, name, (names,) if isinstance(names, str) else tuple(names))
        if problem := self._problem():
            raise InputError(problem)

    def _problem(self) -> str | None:
        if self.method not in METHODS:
            return f"There is no method '{self.method}'. Choose one of {listing(METHODS)}."
        if not _LOWEST_BUYING_RATE <= self.buying_rate <= HIGHEST_BUYING_RATE:
            return (
                f"The buying rate is {self.buying_rate:g}. Give a share from 0.000001 to "
                f"{HIGHEST_BUYING_RATE}, such as 0.01 for one visitor in a hundred."
            )
        if not 0 <= self.assumed_beta <= 1:
            return f"The assumed β is {self.assumed_beta:g}. Give a number from 0 to 1."
        if self.max_markdown is not None and not 0 <= self.max_markdown < 1:
            return (
                f"The largest markdown is {self.max_markdown:g}. Give a share below 1, such as 0.2 for 20%."
            )
        if both := sorted(set(self.runs_small) & set(self.runs_large)):
            return f"Style {listing(both)} is marked as running both small and large. Keep one mark."
        return None

    def to_dict(self) -> dict[str, Any]:
        """As JSON values."""
        return asdict(self) | {name: list(getattr(self, name)) for name in _NAME_LISTS}

    @classmethod
    def from_document(cls, document: Document) -> "FitOptions":
        """The inverse of `to_dict`. A missing key takes its default."""
        document.only([each.name for each in fields(cls)])
        values = {
            "method": document.choice("method", METHODS, cls.method),
            "separate_directions": document.flag("separate_directions", False),
            **{name: document.texts(name, ()) for name in _NAME_LISTS},
            **{name: document.text(name, None) for name in ("first_period", "last_period")},
            **{
                name: document.number(name, getattr(cls, name))
                for name in ("buying_rate", "assumed_beta", "max_markdown")
            },
        }
        with document.blamed():
            return cls(**values)


DEFAULTS = FitOptions()
