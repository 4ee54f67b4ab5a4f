"""One style's demand with its rivals held fixed: what lets styles be planned one at a time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.choice import NO_SIZE
from stylesize.planning.expected_sales.overflow import DOWN, UP
from stylesize.planning.problem import Problem


@dataclass(frozen=True, eq=False)
class Channels:
    """How shoppers reach a style's sizes: moves values between (styles, types) and (3, styles, sizes).

    Channel OWN of a size is the shoppers who try it first. UP and DOWN are those of them who would buy the
    next label while it is out. A shopper whose best fit is past the end of the range tries her second choice
    first.
    """

    problem: Problem

    @cached_property
    def slots(self) -> Ints:
        """Where each type's first and second choice count, in the flat channels. (2, styles, types)"""
        shoppers, (styles, sizes) = self.problem.shoppers, self.problem.market.shape
        row, cells = np.arange(styles)[:, None] * sizes, styles * sizes
        nowhere = 3 * cells  # one slot past the three channels
        own = np.where(shoppers.first == NO_SIZE, nowhere, row + shoppers.first)
        stepping = np.where(shoppers.direction > 0, UP, DOWN) * cells + own
        second = np.where(shoppers.first == NO_SIZE, row + shoppers.second, stepping)
        return np.array([own, np.where(shoppers.second == NO_SIZE, nowhere, second)])

    @cached_property
    def pull(self) -> Floats:
        """The attraction of each type's first and second choice. (2, styles, types)"""
        shoppers = self.problem.shoppers
        own_size = self.problem.market.attraction[:, None] * shoppers.size_effects
        return np.array([own_size, own_size * shoppers.beta])

    @cached_property
    def arrivals(self) -> Floats:
        """The visitors of each type over the horizon."""
        return self.problem.visitors * self.problem.shoppers.weight

    def demand(self, rivals: Floats | float) -> Floats:
        """Equation (4) over the season, against the rivals' summed attraction. (2, styles, types)"""
        return self.arrivals * self.pull / (1 + self.pull + rivals)

    def summed(self, by_type: Floats) -> Floats:
        """From (first and second choice, styles, types) to (channels, styles, sizes)."""
        shape = (3, *self.problem.market.shape)
        sums = np.bincount(self.slots.ravel(), by_type.ravel(), 3 * self.problem.on_hand.size + 1)
        return sums[:-1].astype(float, copy=False).reshape(shape)

    def by_type(self, by_channel: Floats) -> Floats:
        """The reverse of `summed`: each type's choices get their channel's value."""
        return np.append(by_channel, 0.0)[self.slots]


def of_others(values: Floats) -> Floats:
    """For each style, the sum over all other styles."""
    return values.sum(axis=0) - values


def from_below(values: np.ndarray) -> np.ndarray:
    """Each size gets the value of the size below it. Sizes are the second axis."""
    return np.concatenate([np.zeros_like(values[:, :1]), values[:, :-1]], axis=1)


def from_above(values: np.ndarray) -> np.ndarray:
    """Each size gets the value of the size above it."""
    return np.concatenate([values[:, 1:], np.zeros_like(values[:, :1])], axis=1)
