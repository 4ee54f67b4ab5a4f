"""How popular each row is: effects of style, store and period and of their pairs, all shrunk.

This is empirical Bayes with Poisson-gamma effects. A group that sold n units where e were expected gets the
multiplier (1 + v n) / (1 + v e). The variance v is how much the groups differ beyond Poisson noise, estimated
from the groups themselves. So one unit sold at once is no best seller, and if groups do not differ, v is 0
and the effect goes.
"""

import numpy as np
import pandas as pd

from stylesize.arrays import Floats, Ints
from stylesize.estimation import priors
from stylesize.estimation.evidence.panel import Panel
from stylesize.estimation.evidence.shelves import sum_by


def shrunk_rates(sold: Floats, exposure: Floats) -> Floats:
    """Poisson-gamma posterior means, with the gamma's mean and variance estimated from the groups."""
    sold = np.maximum(sold, 0)
    mean, variance = max(sold.sum(), 1e-9) / exposure.sum(), priors.LEAST_POPULARITY_VARIANCE
    for _ in range(12):
        variance = max(priors.LEAST_POPULARITY_VARIANCE, _excess_variance(sold, mean * exposure, variance))
        weight = 1 / (1 + variance * mean * exposure)
        mean = max(weight @ sold, 1e-9) / (weight @ exposure)
    return mean * (1 + variance * sold) / (1 + variance * mean * exposure)


def _excess_variance(sold: Floats, expected: Floats, variance: float) -> float:
    """One scoring step for the variance beyond Poisson noise, weighted at the present `variance`."""
    weight = (1 + variance * expected) ** -2
    excess = weight @ ((sold - expected) ** 2 - sold) / (weight @ expected**2)
    return float(np.clip(excess, 0, priors.LARGEST_POPULARITY_VARIANCE))


class Effect:
    """A multiplier for each group of rows."""

    def __init__(self, group: Ints) -> None:
        self.group = group.astype(np.intp)
        self.value = np.ones(self.group.max() + 1)

    def refit(self, sold: Floats, expected: Floats) -> Floats:
        """Refit to rows whose `expected` sales include the present values. Returns each row's change."""
        before = self.value
        self.value = shrunk_rates(sum_by(self.group, sold), sum_by(self.group, expected) / before)
        return (self.value / before)[self.group]


class PairEffect:
    """A multiplier around 1 for each pair of, say, a store and a style. Without evidence it stays at 1."""

    def __init__(self, first: Ints, second: Ints) -> None:
        self.group = pd.factorize(first.astype(np.int64) * (second.max() + 1) + second)[0]
        self._variance = 0.0
        self.posterior_variance = np.zeros(self.group.max() + 1)  # of each pair's log multiplier

    def fitted(self, sold: Floats, expected: Floats) -> Floats:
        """Each row's multiplier, for rows whose `expected` sales leave this effect out."""
        units, usual = np.maximum(sum_by(self.group, sold), 0), sum_by(self.group, expected)
        for _ in range(3):
            self._variance = _excess_variance(units, usual, self._variance)
        self.posterior_variance = self._variance / (1 + self._variance * units)
        return ((1 + self._variance * units) / (1 + self._variance * usual))[self.group]


class Levels:
    """`level` is each row's demand with every size in stock and no rival styles."""

    def __init__(self, panel: Panel, buying_rate: float) -> None:
        history, self._shelves, self._buying_rate = panel.history, panel.shelves, buying_rate
        counted = self._shelves.visitors
        self.style, self.store, self.period = map(Effect, (history.style, history.store, history.period))
        self._shelf = PairEffect(history.store, history.period)
        self._pairs = [PairEffect(history.style, history.period), PairEffect(history.store, history.style)]
        days_before = history.period_days.cumsum() - history.period_days
        phase = (days_before // priors.DAYS_OF_A_STYLES_PHASE).astype(int)
        if 1 < len(np.unique(phase)) < len(phase):
            self._pairs.insert(0, PairEffect(history.style, phase[history.period]))
        self._main = (self._shelves.weeks if counted is None else counted)[self._shelves.of_row]
        self.level = self._main.copy()
        self.visitors = self._shelves.steady_visitors(buying_rate)

    def refit(self, sold: Floats, expected: Floats, sweeps: int = 1) -> None:
        """The M step, for rows whose `expected` sales are at the present levels."""
        exposure = (expected + 1e-9) / self.level
        for effect in (self.style, self.store, self.period) * sweeps:
            self._main *= effect.refit(sold, exposure * self._main)
        on_shelf = self._shelf.fitted(sold, exposure * self._main)
        self.level = self._main * on_shelf
        for pair in self._pairs:
            self.level *= pair.fitted(sold, exposure * self.level)
        if self._shelves.visitors is None:
            self.visitors = self._assumed_visitors(on_shelf[self._shelves.starts])
        np.clip(
            self.level, 1e-12, priors.LARGEST_ATTRACTION * self.visitors[self._shelves.of_row], out=self.level
        )

    def posterior_deviation(self) -> Floats:
        """By row, the standard deviation of the log level. The main effects' is small beside the pairs'."""
        return np.sqrt(np.sum([pair.posterior_variance[pair.group] for pair in self._pairs], axis=0))

    def _assumed_visitors(self, on_shelf: Floats) -> Floats:
        """Uncounted, traffic is whatever moves all styles together, scaled to the assumed buying rate."""
        shelves = self._shelves
        traffic = (
            shelves.weeks * self.store.value[shelves.store] * self.period.value[shelves.period] * on_shelf
        )
        return traffic * shelves.units.sum() / (self._buying_rate * traffic.sum())
