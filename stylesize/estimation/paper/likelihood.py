"""The likelihood of Appendix A, in which the shelf stays as it opened all period.

Parameters are one vector: v_j for the styles, v_t for the periods, the log size shares, and β.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import softmax

from stylesize.arrays import Bools, Floats
from stylesize.estimation.evidence.panel import Panel
from stylesize.tolerances import TINY

NEVER = -40.0  # stands for the utility of minus infinity that a style or period with no sale has


@dataclass(frozen=True, eq=False)
class Parameters:
    """The vector in natural units: exp(v_j), exp(v_t), μ and β."""

    attraction: Floats
    period_rate: Floats
    shares: Floats
    beta: float


@dataclass(frozen=True, eq=False)
class Denominators:
    """Of Equation (4), by direction (up, down), shelf and size: 1 + `first` + β × `second`."""

    first: Floats
    second: Floats
    no_purchase: Floats


@dataclass(frozen=True, eq=False)
class Completed:
    """The E step: expected visitors by direction, shelf and size, and sales to a neighbouring size over β."""

    log_likelihood: float
    denominators: Denominators
    visitors: Floats
    substituted_over_beta: float


class PaperLikelihood:
    """One history's likelihood, its E step and its gradient. `visitors` is by shelf."""

    def __init__(self, panel: Panel, visitors: Floats) -> None:
        history, shelves = panel.history, panel.shelves
        self.sizes, self.styles, self.periods = panel.sizes, len(history.styles), len(history.periods)
        self.period = shelves.period
        stocked = history.opened_in_stock
        gap_below, gap_above = _gaps(stocked, panel.half_link[:, 0] > 0)
        self.first = _incidence(panel, stocked, 0)
        self.second = _incidence(panel, gap_below, -1), _incidence(panel, gap_above, 1)
        self.sales = _Sales(panel, stocked, gap_below, gap_above)
        self.style_units = np.bincount(self.sales.style, self.sales.units, self.styles)
        by_shelf = np.bincount(self.sales.shelf, self.sales.units, len(shelves))
        self.period_units = np.bincount(self.period, by_shelf, self.periods)
        self.size_units = np.bincount(self.sales.size, self.sales.units, self.sizes)
        self.visitors, self._non_buyers = visitors, visitors - by_shelf
        place, cells = self.sales.shelf * self.sizes + self.sales.size, len(shelves) * self.sizes
        pattern = self.sales.gap_below + 2 * self.sales.gap_above
        self._units = np.bincount(pattern * cells + place, self.sales.units, 4 * cells).reshape(
            4, -1, self.sizes
        )

    def unpack(self, vector: Floats) -> Parameters:
        """From the vector of logs."""
        style, period, size = np.split(vector[:-1], [self.styles, self.styles + self.periods])
        return Parameters(np.exp(style), np.exp(period), softmax(size), float(vector[-1]))

    def start(self, beta: float) -> Floats:
        """The censored size curve, and each style's and period's sales per visitor who saw it."""
        shares = (self.size_units + 0.5) / (self.size_units + 0.5).sum()
        seen = self.first.T @ np.outer(self.visitors, shares).ravel()
        attraction = self.style_units / np.maximum(seen, TINY)
        usual = self.visitors * ((self.first @ attraction).reshape(-1, self.sizes) @ shares)
        rate = self.period_units / np.maximum(np.bincount(self.period, usual), TINY)
        return np.concatenate([np.log(np.concatenate([attraction, rate, shares]) + np.exp(NEVER)), [beta]])

    def scale(self) -> Floats:
        """Roughly each parameter's standard error."""
        units = [
            self.style_units,
            self.period_units,
            self.size_units,
            self.size_units.sum(keepdims=True) / 10,
        ]
        return 1 / np.sqrt(np.maximum(np.concatenate(units), 1))

    def denominators(self, at: Parameters) -> Denominators:
        """What each type of shopper finds on each shelf."""
        rate = at.period_rate[self.period, None]
        first = rate * (self.first @ at.attraction).reshape(-1, self.sizes)
        second = rate * np.stack([each @ at.attraction for each in self.second]).reshape(2, -1, self.sizes)
        return Denominators(first, second, 1 / (1 + first + at.beta * second))

    def expectation(self, at: Parameters) -> Completed:
        """Bayes' rule for the type behind every sale and every visit with no purchase (Appendix A.2)."""
        denominators = self.denominators(at)
        joint = denominators.no_purchase * (at.shares / 2)
        own = joint.sum(axis=0)
        from_below, from_above = np.roll(joint[0], 1, axis=1), np.roll(joint[1], -1, axis=1)
        spill = np.stack([np.zeros_like(own), from_below, from_above, from_below + from_above])
        probability, leaves = own + at.beta * spill, own.sum(axis=1)
        weight = self._units / probability
        visitors = joint * (weight.sum(axis=0) + (self._non_buyers / leaves)[:, None])
        visitors[0] += at.beta * joint[0] * np.roll(weight[1] + weight[3], -1, axis=1)
        visitors[1] += at.beta * joint[1] * np.roll(weight[2] + weight[3], 1, axis=1)
        value = (
            self.utility_of_sales(at)
            + np.vdot(self._units, np.log(probability))
            + self._non_buyers @ np.log(leaves)
        )
        return Completed(float(value), denominators, visitors, float(np.vdot(weight, spill)))

    def utility_of_sales(self, at: Parameters) -> float:
        """The sum of v_j + v_t over all units sold."""
        return float(self.style_units @ np.log(at.attraction) + self.period_units @ np.log(at.period_rate))

    def gradient(self, at: Parameters, completed: Completed, denominators: Denominators) -> Floats:
        """Of the complete-data likelihood. At the E step's own parameters it is that of the observed one."""
        non_buyers = completed.visitors * denominators.no_purchase
        rated = non_buyers * at.period_rate[self.period, None]
        seen = self.first.T @ rated.sum(axis=0).ravel()
        seen += at.beta * sum(each.T @ side.ravel() for each, side in zip(self.second, rated, strict=True))
        buyers = (completed.visitors - non_buyers).sum(axis=(0, 2))
        by_size = completed.visitors.sum(axis=(0, 1))
        return np.concatenate([
            self.style_units - at.attraction * seen,
            self.period_units - np.bincount(self.period, buyers),
            by_size - at.shares * by_size.sum(),
            [completed.substituted_over_beta - np.vdot(non_buyers, denominators.second)],
        ])  # fmt: skip


class _Sales:
    """The stocked cells that sold, and whether the size below and the size above each were missing."""

    def __init__(self, panel: Panel, stocked: Bools, gap_below: Bools, gap_above: Bools) -> None:
        history = panel.history
        cell = np.flatnonzero((history.sold > 0) & stocked)
        row, self.size = np.divmod(cell, panel.sizes)
        self.units = history.sold.ravel()[cell].astype(float)
        self.shelf, self.style = panel.shelves.of_row[row], history.style[row]
        self.gap_below, self.gap_above = gap_below.ravel()[cell], gap_above.ravel()[cell]


def _gaps(stocked: Bools, linked: Bools) -> tuple[Bools, Bools]:
    below, above = np.zeros_like(stocked), np.zeros_like(stocked)
    below[:, 1:] = stocked[:, 1:] & ~stocked[:, :-1] & linked
    above[:, :-1] = stocked[:, :-1] & ~stocked[:, 1:] & linked
    return below, above


def _incidence(panel: Panel, cells: Bools, step: int) -> sparse.csr_array:
    """Shelves × shopper sizes by styles: 1 where shoppers `step` sizes from one of the cells consider it."""
    history, shelves = panel.history, panel.shelves
    row, size = np.divmod(np.flatnonzero(cells), panel.sizes)
    place = (shelves.of_row[row] * panel.sizes + size + step).astype(np.int32)
    shape = (len(shelves) * panel.sizes, len(history.styles))
    return sparse.csr_array((np.ones(len(row)), (place, history.style[row])), shape=shape)
