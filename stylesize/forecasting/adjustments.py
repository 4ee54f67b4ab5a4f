"""What the planner knows of the weeks ahead that the history cannot."""

import math
from dataclasses import dataclass, replace

from stylesize.arrays import added_later
from stylesize.forecasting.promotions import Promotion
from stylesize.messages import InputError, listing

_NAME_LISTS = ("revived", "reopened", "everywhere")


@dataclass(frozen=True, kw_only=True)
class Adjustments:
    """`average` plans on the history's average week instead of the forecast.

    `total` is the whole chain's demand for the range over the horizon, in units. Without one, `lift`
    multiplies demand, as for a planned sale. `revived` names stopped or cleared styles to plan after all,
    `reopened` closed stores, and `everywhere` styles to offer in stores that do not carry them. `promotions`
    are markdowns and lifts for chosen styles and weeks.
    """

    average: bool = False
    total: float | None = None
    lift: float = 1.0
    revived: tuple[str, ...] = ()
    reopened: tuple[str, ...] = ()
    everywhere: tuple[str, ...] = ()
    promotions: tuple[Promotion, ...] | None = added_later()

    def __post_init__(self) -> None:
        for name in _NAME_LISTS:
            names = getattr(self, name)
            vars(self)[name] = (names,) if isinstance(names, str) else tuple(names)
        vars(self)["promotions"] = tuple(self.promotions or ()) or None
        for what, value in (("expected total", self.total), ("lift", self.lift)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"The {what} is {value:g}. Give a number above 0.")

    def scale(self, forecast: float) -> float:
        """What multiplies a forecast of so many units in all."""
        if self.total is None:
            return self.lift
        if not forecast > 0:
            raise InputError(
                "No style of this range is still selling, so there is nothing to spread the expected total "
                "over. Revive a style, or clear the total."
            )
        return self.total / forecast

    @property
    def unscaled(self) -> "Adjustments":
        """Without the total and the lift, which describe one horizon. Promotions name their own weeks."""
        return replace(self, total=None, lift=1.0)

    def as_lift(self, forecast: float) -> "Adjustments":
        """The same, in a form that also holds for a part of the horizon."""
        return replace(self, total=None, lift=self.scale(forecast))

    def describe(self) -> tuple[str, ...]:
        """A short phrase for each adjustment."""
        lines = (
            self.average and "The history's average week",
            self.total and f"Chain demand set to {self.total:,.0f} units",
            self.total is None and self.lift != 1 and f"Demand {self.lift - 1:+.0%}",
            self.revived and f"Revived {listing(self.revived, 3)}",
            self.reopened and f"Reopened {listing(self.reopened, 3)}",
            self.everywhere and f"In every store {listing(self.everywhere, 3)}",
            *(promotion.describe() for promotion in self.promotions or ()),
        )
        return tuple(line for line in lines if isinstance(line, str))


NO_ADJUSTMENTS = Adjustments()
