"""A what-if on the chain's order. It is only tried: no other page or order sees it."""

import math
from dataclasses import dataclass

from stylesize.forecasting.promotions import MOST_MARKDOWN
from stylesize.limits import MOST_LIFT, MOST_WEEKS
from stylesize.messages import InputError


@dataclass(frozen=True)
class RangeSize:
    """One size of one size range."""

    range: str
    size: str


@dataclass(frozen=True, kw_only=True)
class OrderWhatIf:
    """`demand`, `cost` and `budget` multiply. An order with no budget has its own cost for one.

    The `markdown` is the share off every style, from today on. No `beta` leaves each range its own.
    """

    demand: float = 1.0
    markdown: float = 0.0
    cost: float = 1.0
    budget: float = 1.0
    beta: float | None = None
    weeks_late: int = 0
    dropped: tuple[RangeSize, ...] = ()

    def __post_init__(self) -> None:
        for holds, problem in (
            (0 < self.demand <= MOST_LIFT, f"demand must be above 0, and up to {MOST_LIFT:g} times"),
            (0 <= self.markdown <= MOST_MARKDOWN, f"a markdown must be from 0 to {MOST_MARKDOWN:.0%}"),
            (0 < self.cost < math.inf and 0 < self.budget < math.inf, "cost and budget must stay above 0"),
            (self.beta is None or 0 <= self.beta <= 1, "beta must be from 0 to 1"),
            (0 <= self.weeks_late <= MOST_WEEKS, f"a delivery can be 0 to {MOST_WEEKS} weeks late"),
        ):
            if not holds:
                raise InputError(f"The what-if cannot be used: {problem}.")

    def describe(self) -> dict[str, str]:
        """A phrase for each change, by its subject."""
        dropped = ", ".join(f"{each.size} in {each.range}" for each in self.dropped)
        weeks = "1 week" if self.weeks_late == 1 else f"{self.weeks_late} weeks"
        phrases = {
            "Demand": self.demand != 1 and f"demand {self.demand - 1:+.0%}",
            "Markdown": self.markdown and f"{self.markdown:.0%} off",
            "Costs": self.cost != 1 and f"costs {self.cost - 1:+.0%}",
            "Change of budget": self.budget != 1 and f"budget {self.budget - 1:+.0%}",
            "β₀": self.beta is not None and f"β₀ of {self.beta:g}",
            "Delivery": self.weeks_late and f"delivery {weeks} late",
            "Sizes dropped": dropped and f"no size {dropped}",
        }
        return {subject: phrase for subject, phrase in phrases.items() if isinstance(phrase, str) and phrase}


AS_PLANNED = OrderWhatIf()
