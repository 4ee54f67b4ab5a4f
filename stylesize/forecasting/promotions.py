"""Markdowns and lifts that the planner has scheduled for some styles and weeks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.limits import MOST_LIFT
from stylesize.messages import InputError, listing
from stylesize.model import Market

MOST_MARKDOWN = 0.9
_LAST_WEEK = 520


@dataclass(frozen=True, kw_only=True)
class Promotion:
    """From `first_week` to `last_week`, for these `styles`. Week 1 is the first after the history.

    No styles means all, and no last week means that it does not end. `markdown` is the share taken off the
    regular price, to which demand responds. `lift` multiplies demand besides, as for a campaign. With
    `counted_from`, week 1 starts on that ISO date, so that the promotion stays put as the history grows.
    """

    styles: tuple[str, ...] = ()
    first_week: int = 1
    last_week: int | None = None
    markdown: float = 0.0
    lift: float = 1.0
    counted_from: str | None = None

    def __post_init__(self) -> None:
        vars(self)["styles"] = (self.styles,) if isinstance(self.styles, str) else tuple(self.styles)
        if not 0 <= self.markdown <= MOST_MARKDOWN:
            raise InputError(f"A markdown is {self.markdown:.0%}. Give one from 0% to {MOST_MARKDOWN:.0%}.")
        if not 0 < self.lift <= MOST_LIFT:
            raise InputError(f"A promotion's lift is {self.lift:g}. Give one above 0, up to {MOST_LIFT:g}.")
        if not 1 <= self.first_week <= self._end or max(self.first_week, self.last_week or 0) > _LAST_WEEK:
            raise InputError(
                f"A promotion runs from week {self.first_week} to week {self.last_week or 'the last'}. "
                f"Give weeks in order, from 1, the first after the history, up to {_LAST_WEEK}."
            )
        try:
            date.fromisoformat(self.counted_from or date.min.isoformat())
        except ValueError:
            raise InputError(
                f"A promotion is counted from '{self.counted_from}'. Give an ISO date."
            ) from None

    @property
    def _end(self) -> float:
        return math.inf if self.last_week is None else self.last_week

    def covers(self, styles: Sequence[str], weeks: Ints, first_day: str | None) -> Bools:
        """Styles by `weeks`, of which week 1 starts on `first_day`."""
        if self.counted_from and first_day:
            weeks = weeks + round(
                (date.fromisoformat(first_day) - date.fromisoformat(self.counted_from)).days / 7
            )
        chosen = np.isin(styles, self.styles) if self.styles else np.ones(len(styles), bool)
        return np.outer(chosen, (self.first_week <= weeks) & (weeks <= self._end))

    def describe(self) -> str:
        """A short phrase."""
        changes = [f"{self.markdown:.0%} off"] if self.markdown else []
        if self.lift != 1 or not changes:
            changes.append(f"demand {self.lift - 1:+.0%}")
        styles = listing(self.styles, 3) if self.styles else "Every style"
        return f"{styles}: {' and '.join(changes)} {self._when()}"

    def _when(self) -> str:
        if self.counted_from:
            start = date.fromisoformat(self.counted_from)
            until = f" to {start + timedelta(7 * self.last_week - 1)}" if self.last_week else ""
            return f"from {start + timedelta(weeks=self.first_week - 1)}{until}"
        if self.last_week == self.first_week:
            return f"in week {self.first_week}"
        return f"from week {self.first_week}" + (f" to week {self.last_week}" if self.last_week else "")


def scheduled(promotions: Sequence[Promotion], market: Market, weeks: Ints) -> tuple[Floats, Floats]:
    """The markdown and the lift, styles by `weeks`. The deepest markdown holds, and lifts multiply."""
    styles, first_day = market.styles, market.forecast.first_day if market.forecast else None
    markdown, lift = np.zeros((len(styles), len(weeks))), np.ones((len(styles), len(weeks)))
    for promotion in promotions:
        covered = promotion.covers(styles, weeks, first_day)
        markdown[covered] = np.maximum(markdown[covered], promotion.markdown)
        lift[covered] *= promotion.lift
    return markdown, np.minimum(lift, MOST_LIFT)
