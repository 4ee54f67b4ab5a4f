"""How popular each row is: effects of style, store and period and of their pairs, all shrunk.

This is empirical Bayes with Poisson-gamma effects. A group that sold n units where e were expected gets the
multiplier (1 + v n) / (1 + v e). The variance v is how much the groups differ beyond Poisson noise, estimated
from the groups themselves. So one unit sold at once is no best seller, and if groups do not differ, v is 0
and the effect goes.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from stylesize.arrays import Floats, Ints
from stylesize.estimation import priors
from stylesize.estimation.em.stock_exposure import RangeStock
from stylesize.estimation.evidence.shelves import ratio_by, sum_by
from stylesize.estimation.evidence.stock_records import Singles
from stylesize.estimation.parameters import Popularity
from stylesize.estimation.warm_start import WarmStart
from stylesize.tolerances import ROUNDING, TINY

_SCORING_STEPS = 12
_PAIR_SCORING_STEPS = 3  # each iteration of the estimate goes on from the last


def shrunk_rates(sold: Floats, exposure: Floats) -> Floats:
    """Poisson-gamma posterior means, with the gamma's mean and variance estimated from the groups."""
    sold = np.maximum(sold, 0)
    mean, variance = max(sold.sum(), ROUNDING) / exposure.sum(), priors.LEAST_POPULARITY_VARIANCE
    for _ in range(_SCORING_STEPS):
        variance = max(priors.LEAST_POPULARITY_VARIANCE, _excess_variance(sold, mean * exposure, variance))
        weight = 1 / (1 + variance * mean * exposure)
        mean = max(weight @ sold, ROUNDING) / (weight @ exposure)
    return mean * (1 + variance * sold) / (1 + variance * mean * exposure)


def _excess_variance(sold: Floats, expected: Floats, variance: float) -> float:
    """One scoring step for the variance beyond Poisson noise, weighted at the present `variance`."""
    weight = 1 / (1 + variance * expected) ** 2
    excess = weight @ ((sold - expected) ** 2 - sold) / (weight @ expected**2)
    return float(np.clip(excess, 0, priors.LARGEST_POPULARITY_VARIANCE))


class PairEffect:
    """A multiplier around 1 for each pair of, say, a store and a style. Without evidence it stays at 1."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.variance = 0.0
        self.posterior_variance = np.zeros(shape)  # of each pair's log multiplier

    def fitted(self, sold: Floats, expected: Floats) -> Floats:
        """The multipliers, for pairs whose `expected` sales leave this effect out."""
        units = np.maximum(sold, 0)
        for _ in range(_PAIR_SCORING_STEPS):
            self.variance = _excess_variance(units.ravel(), expected.ravel(), self.variance)
        self.posterior_variance = self.variance / (1 + self.variance * units)
        return (1 + self.variance * units) / (1 + self.variance * expected)


@dataclass(frozen=True, eq=False)
class LevelTables:
    """A number for each shelf, for each style and period, and for each series. A row has one of each."""

    shelf: Floats
    style_period: Floats
    series: Floats

    @property
    def size(self) -> int:
        """How many numbers there are."""
        return self.shelf.size + self.style_period.size + self.series.size

    def flat(self) -> Floats:
        """All of them as one vector."""
        return np.concatenate([self.shelf, self.style_period.ravel(), self.series])

    def holding(self, flat: Floats) -> "LevelTables":
        """The inverse of `flat`."""
        shelf, style_period, series = np.split(flat, np.cumsum([self.shelf.size, self.style_period.size]))
        return LevelTables(shelf, style_period.reshape(self.style_period.shape), series)


class Levels:
    """A row's level is its demand with every size in stock and no rival styles: the product of its `factors`.

    The main effects of `style`, `store` and `period` are part of those. `expected` are the sales that each
    factor last explained.
    """

    def __init__(self, stock: RangeStock, buying_rate: float) -> None:
        history, series = stock.panel.history, stock.series
        self._stock, self._shelves, self._buying_rate = stock, stock.panel.shelves, buying_rate
        self._traffic = self._shelves.weeks if self._shelves.visitors is None else self._shelves.visitors
        styles, periods = len(history.styles), len(history.periods)
        period_of_row = self._shelves.period.astype(np.int32).take(series.shelf)
        self._style_period = stock.for_rows(series.style * periods) + period_of_row
        self.style, self.store, self.period = np.ones(styles), np.ones(stock.panel.stores), np.ones(periods)
        days_before = history.period_days.cumsum() - history.period_days
        phases, self._phase = np.unique(days_before // priors.DAYS_OF_A_STYLES_PHASE, return_inverse=True)
        self._has_phases = 1 < len(phases) < periods
        self._pairs = {
            "shelf": PairEffect(self._traffic.shape),
            "style_phase": PairEffect((styles, len(phases))),
            "style_period": PairEffect((styles, periods)),
            "series": PairEffect(series.style.shape),
        }
        self.factors = self.expected = LevelTables(
            self._traffic, np.ones((styles, periods)), np.ones(len(series.style))
        )
        self._posterior_variance = self.factors.holding(np.zeros(self.factors.size))
        self.visitors = self._shelves.steady_visitors(buying_rate)

    def tables(self) -> dict[str, ArrayLike]:
        """Its part of a `WarmStart`."""
        shelves, series, factors = self._shelves, self._stock.series, self.factors
        on_shelf = np.zeros((len(self.store), len(self.period)))
        on_shelf[shelves.store, shelves.period] = np.log(factors.shelf / self._main_effects_by_shelf())
        in_series, series_variance = np.zeros((2, len(self.store), len(self.style)))
        in_series[series.store, series.style] = np.log(factors.series / self.style[series.style])
        series_variance[series.store, series.style] = self._posterior_variance.series
        return {
            "style_level": np.log(self.style),
            "store_level": np.log(self.store),
            "period_level": np.log(self.period),
            "shelf_level": on_shelf,
            "style_period_level": np.log(factors.style_period),
            "series_level": in_series,
            "style_period_level_variance": self._posterior_variance.style_period,
            "series_level_variance": series_variance,
            "level_variances": [pair.variance for pair in self._pairs.values()],
        }

    def resume(self, start: WarmStart) -> None:
        """The inverse of `tables`. A new style, store or period begins as the median one."""
        history, shelves, series = self._stock.panel.history, self._shelves, self._stock.series
        table = partial(start.table, history=history)
        self.style, self.store, self.period = (
            np.exp(np.where(start.is_new(axis, history), np.median(start.tables[name]), table(name)))
            for axis, name in (
                ("styles", "style_level"),
                ("stores", "store_level"),
                ("periods", "period_level"),
            )
        )
        on_shelf = self._main_effects_by_shelf() * np.exp(table("shelf_level")[shelves.store, shelves.period])
        in_series = self.style[series.style] * np.exp(table("series_level")[series.store, series.style])
        self.factors = LevelTables(on_shelf, np.exp(table("style_period_level")), in_series)
        series_variance = table("series_level_variance")[series.store, series.style]
        self._posterior_variance = LevelTables(
            np.zeros(len(shelves)), table("style_period_level_variance"), series_variance
        )
        for pair, variance in zip(self._pairs.values(), table("level_variances").tolist(), strict=True):
            pair.variance = variance
        if shelves.visitors is None:
            self.visitors = self._assumed_visitors(on_shelf)

    def by_row(self) -> Singles:
        """Each row's level."""
        factors, shelf = self.factors, self._stock.series.shelf
        level = self._stock.for_rows(factors.series.astype(np.float32))
        level *= factors.shelf.astype(np.float32).take(shelf)
        level *= factors.style_period.astype(np.float32).take(self._style_period)
        most = (priors.LARGEST_ATTRACTION * self.visitors).astype(np.float32)
        if level.max() > most.min():
            np.minimum(level, most.take(shelf), out=level)
        return np.maximum(level, TINY, out=level)

    def posterior_deviation(self) -> Singles:
        """By row, the standard deviation of the log level. The main effects' is small beside the pairs'."""
        variance = self._stock.for_rows(self._posterior_variance.series.astype(np.float32))
        variance += self._posterior_variance.style_period.astype(np.float32).take(self._style_period)
        return np.sqrt(variance, out=variance)

    def refit(self, sold: Floats, exposure: Floats, sweeps: int = 1) -> None:
        """The M step, from each row's units and its expected sales at a level of 1.

        Each effect is fitted given those before it.
        """
        style_of_series, shape = self._stock.series.style, self.factors.style_period.shape
        sold_in_series = self._by_shelf(sold) @ np.ones(len(self._traffic))
        sold_on_shelf = np.ones(len(sold_in_series)) @ self._by_shelf(sold)
        main, expected_on_shelf = self._refit_main_effects(sold_in_series, sold_on_shelf, exposure, sweeps)
        on_shelf = self._pairs["shelf"].fitted(sold_on_shelf, expected_on_shelf)
        if self._shelves.visitors is None:
            self.visitors = self._assumed_visitors(main * on_shelf)

        given_shelf = self._by_style_period(exposure * (main * on_shelf).take(self._stock.series.shelf))
        sold_over_time = np.ones(len(sold_in_series)) @ self._by_style_period(sold)
        expected_over_time = self.style[style_of_series] @ given_shelf
        over_time = self._refit_over_time(sold_over_time.reshape(shape), expected_over_time.reshape(shape))

        expected_in_series = self.style[style_of_series] * (given_shelf @ over_time.ravel())
        in_series = self._pairs["series"].fitted(sold_in_series, expected_in_series)
        self.factors = LevelTables(main * on_shelf, over_time, self.style[style_of_series] * in_series)
        self.expected = LevelTables(
            expected_on_shelf * on_shelf,
            expected_over_time.reshape(shape) * over_time,
            expected_in_series * in_series,
        )
        variance = {name: pair.posterior_variance for name, pair in self._pairs.items()}
        over_time_variance = variance["style_period"] + variance["style_phase"][:, self._phase]
        self._posterior_variance = LevelTables(variance["shelf"], over_time_variance, variance["series"])

    def sales_by_style(self, exposure: Floats, level: Singles) -> Floats:
        """What each style is expected to sell, from each row's `exposure` and `level`."""
        series = self._stock.series
        return sum_by(series.style, np.add.reduceat(exposure * level, series.starts[:-1]))

    def _refit_main_effects(
        self, sold_in_series: Floats, sold_on_shelf: Floats, exposure: Floats, sweeps: int
    ) -> tuple[Floats, Floats]:
        """Returns each shelf's traffic times its store's and period's effects, and its expected sales."""
        shelves, style_of_series, by_shelf = self._shelves, self._stock.series.style, self._by_shelf(exposure)
        for _ in range(sweeps):
            self.style = _effect(style_of_series, sold_in_series, by_shelf @ self._main_effects_by_shelf())
            given_styles = self._traffic * (self.style[style_of_series] @ by_shelf)
            self.store = _effect(shelves.store, sold_on_shelf, given_styles * self.period[shelves.period])
            self.period = _effect(shelves.period, sold_on_shelf, given_styles * self.store[shelves.store])
        effects = self.store[shelves.store] * self.period[shelves.period]
        return self._traffic * effects, given_styles * effects

    def _main_effects_by_shelf(self) -> Floats:
        return self._traffic * self.store[self._shelves.store] * self.period[self._shelves.period]

    def _refit_over_time(self, sold: Floats, expected: Floats) -> Floats:
        """Styles by periods: the effect of a style's phase, times that of the period itself."""
        in_phase = np.ones(sold.shape)
        if self._has_phases:
            first_periods = np.flatnonzero(np.diff(self._phase, prepend=-1))
            by_phase = (np.add.reduceat(each, first_periods, axis=1) for each in (sold, expected))
            in_phase = self._pairs["style_phase"].fitted(*by_phase)[:, self._phase]
        return in_phase * self._pairs["style_period"].fitted(sold, expected * in_phase)

    def _by_shelf(self, by_row: Floats) -> csr_array:
        """The rows' values as a matrix of series by shelves."""
        series = self._stock.series
        return csr_array((by_row, series.shelf, series.starts), (len(series.style), len(self._traffic)))

    def _by_style_period(self, by_row: Floats) -> csr_array:
        """The same, as series by styles and periods."""
        series, columns = self._stock.series, self.factors.style_period.size
        return csr_array((by_row, self._style_period, series.starts), (len(series.style), columns))

    def _assumed_visitors(self, traffic: Floats) -> Floats:
        """Uncounted, traffic is whatever moves all styles together, scaled to the assumed buying rate."""
        return traffic * self._shelves.units.sum() / (self._buying_rate * traffic.sum())

    def popularity(self) -> Popularity:
        """Main effects alone, which add up to the fitted demand of every style, store and period."""
        shelves, style_of_series = self._shelves, self._stock.series.style
        demand = self._by_shelf(self.by_row().astype(float))
        listed = self._by_shelf(np.ones(demand.nnz))
        in_series, on_shelf = demand @ np.ones(len(shelves)), np.ones(len(style_of_series)) @ demand
        if shelves.visitors is None:
            style = ratio_by(style_of_series, in_series, listed @ self.visitors)
            return Popularity(
                style, np.ones_like(self.store), np.ones_like(self.period), self.visitors, shelves
            )
        store, period = self.store, self.period
        for _ in range(2):
            reach = self.visitors * store[shelves.store] * period[shelves.period]
            style = ratio_by(style_of_series, in_series, listed @ reach)
            on_offer = self.visitors * (style[style_of_series] @ listed)
            store = ratio_by(shelves.store, on_shelf, on_offer * period[shelves.period])
            period = ratio_by(shelves.period, on_shelf, on_offer * store[shelves.store])
        return Popularity(style, store, period, self.visitors, shelves)


def _effect(group: Ints, sold: Floats, exposure: Floats) -> Floats:
    return shrunk_rates(sum_by(group, sold), sum_by(group, exposure))
