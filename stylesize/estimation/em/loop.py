"""The expectation-maximisation loop of the default estimate.

Each iteration makes one pass over the history (the E step), which says how far the sales were from what the
present estimate expects. The M step then moves, in turn, the range's curve with β and the styles' curves, the
stores' curves, each row's popularity, and the time at which deliveries come. Each part also re-estimates how
strongly it is shrunk, so the loop solves estimating equations rather than climbs one objective, and its
log-likelihood can dip. Anderson acceleration picks the next starting point. It stops when no part has 0.02
standard errors still to move.

A refresh begins where an earlier estimate ended. One more week moves a year's estimate by a fraction of a
standard error, and from so near, one Newton step is as good as the limit (Le Cam's one-step estimator). So a
large range of slow sellers is refreshed in a single pass, which also gives the intervals. Each refresh reads
the whole history, and so corrects whatever the last one left: errors do not add up.
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from stylesize.arrays import Floats, Ints
from stylesize.estimation import priors
from stylesize.estimation.em.acceleration import AndersonMixing
from stylesize.estimation.em.demand_flows import demand_flows
from stylesize.estimation.em.expectation import LEAST_EXPECTED_SALES, Demand, Evidence, expectation
from stylesize.estimation.em.made_curve import made_curve_errors
from stylesize.estimation.em.maximisation import FreeBetas, Shape
from stylesize.estimation.em.popularity import Levels
from stylesize.estimation.em.stock_exposure import INDEX, RangeStock, stock_of
from stylesize.estimation.em.store_curves import StoreCurves, multinomial_information
from stylesize.estimation.em.style_curves import StyleCurves, standard_draws
from stylesize.estimation.em.style_effects import style_effects
from stylesize.estimation.em.uncertainty import NoSubstitution, Uncertainty
from stylesize.estimation.evidence.panel import Panel, lanes_of
from stylesize.estimation.evidence.shelves import sum_by
from stylesize.estimation.evidence.stock_records import Singles
from stylesize.estimation.options import FitOptions
from stylesize.estimation.parameters import TOLERANCE, Curve, Estimate, Trace
from stylesize.estimation.results import Substitution
from stylesize.estimation.warm_start import WarmStart
from stylesize.tolerances import ROUNDING, TINY

_MOST_ITERATIONS = 80
_SHORTEST_AFTER_DELIVERY = 1e-3  # of a period
_FAST_CONVERGENCE = 0.25  # the ratio of one move to the last
_PLAIN_ITERATIONS = 2  # the first steps are too long to extrapolate from

# When one step is enough. Within these bounds it has ended less than 0.1 standard errors from the limit.
_ONE_STEP_ROWS = 100_000  # with fewer, the likelihood is less like a parabola, and passes cost little
_ONE_STEP_SELL_OUTS = 0.05  # of the stocked sizes: a step does not foresee how their times in stock change
_ONE_STEP_LENGTH = 1.0  # standard errors
_ONE_STEP_LEVEL_CHANGE = 0.05  # of all expected sales, style by style: the information changes as much


@dataclass(frozen=True, eq=False)
class EMSolution:
    """What one last pass at the estimate gives: its uncertainty, and each cell's time in stock."""

    uncertainty: Uncertainty
    time_in_stock: list[Singles]


class EMLoop:
    """One panel's estimate as it improves. A second `solve` goes on from where the first ended."""

    def __init__(
        self, panel: Panel, options: FitOptions, trace: Trace, start: WarmStart | None = None
    ) -> None:
        self._panel, self._trace, self._buying_rate = panel, trace, options.buying_rate
        self._stock = stock_of(panel)
        self._levels = Levels(self._stock, options.buying_rate)
        self._stores = StoreCurves(panel.stores, lanes_of(panel.history))
        self._no_purchase_probability = np.ones((len(panel.shelves), panel.sizes))
        self._styles = StyleCurves(panel, with_stock=True)
        self._without_substitution = NoSubstitution(panel.sizes)
        self._shape_precision = np.zeros(panel.sizes + 2)
        self._after_delivery = priors.USUAL_AFTER_DELIVERY
        self._shape = Shape(np.log(_in_stock_rate_of_sale(self._stock)), lanes_of(panel.history))
        self._is_warm = start is not None and start.suits(panel.history) and self._styles_have_own_curves
        if start and self._is_warm:
            self._resume(start)
        else:
            self._start_levels()

    @property
    def shares(self) -> Floats:
        """The size shares around which stores and styles now vary."""
        return softmax(self._shape.log_shares)

    @property
    def betas(self) -> tuple[float, float]:
        """The rates of sizing up and of sizing down."""
        up, down = self._shape.betas.tolist()
        return up, down

    def solve(self, free: FreeBetas, betas: tuple[float, float]) -> EMSolution:
        """Iterate until the estimate settles. `betas` are up and down: the start, or the values if fixed."""
        is_warm, self._is_warm = self._is_warm, False
        if is_warm and free is not FreeBetas.FIXED:
            betas = self.betas if free is FreeBetas.SEPARATE else (sum(self.betas) / 2,) * 2
        self._shape.restart(free, betas)
        if is_warm and self._is_nearly_linear() and (solution := self._one_step()):
            return solution
        moves: list[float] = []
        mixing = AndersonMixing()
        while len(moves) < _MOST_ITERATIONS:
            start = self._position()
            evidence = expectation(self._stock, self._draws())
            curves_moved, (before, after) = self._refit_curves(evidence), self._refit_levels(evidence)
            levels_moved = float((np.abs(after - before) / np.sqrt(before + 1)).max())
            moves.append(max(curves_moved, levels_moved))
            distance = _remaining_distance(moves)
            self._trace.record(evidence.log_likelihood, distance)
            if distance < TOLERANCE:
                break
            if len(moves) > _PLAIN_ITERATIONS:
                self._move_to(mixing.next_start(start, self._position(), self._precision(evidence)))
        else:
            self._trace.gave_up = True
        return self._solution(expectation(self._stock, self._draws(), in_detail=True))

    def estimate(self, solution: EMSolution, substitution: Substitution) -> Estimate:
        """The result. Its curve is the average of the stores', weighted by their demand, and the styles'."""
        demand, popularity = self._demand(), self._levels.popularity()
        # Not by traffic, which would give a shop with a dozen styles the weight of a web shop with hundreds.
        series = self._stock.series
        store_weight = sum_by(series.store, np.add.reduceat(demand.level, series.starts[:-1], dtype=float))
        over_stores = np.average(demand.curves, axis=0, weights=store_weight)
        store_curves = demand.curves * self._styles.average(self._styles.effects(self.shares))
        store_curves /= store_curves.sum(axis=1, keepdims=True)
        shares = np.average(store_curves, axis=0, weights=store_weight)
        covariances = solution.uncertainty.shape_covariances(self._buying_rate_error())
        betas = demand.beta_up, demand.beta_down
        return Estimate(
            Curve.around(shares, [each[:-2, :-2] for each in covariances]),
            store_curves,
            *betas,
            substitution,
            popularity,
            demand_flows(self._stock, demand, solution.time_in_stock),
            styles=style_effects(self._panel, self._styles, self.shares, shares / over_stores),
            made_curve_errors=made_curve_errors(self._panel, shares, betas, covariances),
            warm_start=self._warm_start() if self._styles_have_own_curves else None,
        )

    @property
    def _styles_have_own_curves(self) -> bool:
        return self._panel.curves == len(self._panel.history.styles)

    def _warm_start(self) -> WarmStart:
        shape, shelves = self._shape, self._panel.shelves
        buying = np.zeros((self._panel.stores, len(self._panel.history.periods), self._panel.sizes))
        buying[shelves.store, shelves.period] = 1 - self._no_purchase_probability
        tables: dict[str, ArrayLike] = {
            "log_shares": shape.log_shares,
            "change_without_substitution": self._without_substitution.change,
            "roughness": shape.roughness,
            "betas": shape.betas,
            "after_delivery": self._after_delivery,
            "buying": buying,
            "store_departure": self._stores.departure,
            "store_variances": self._stores.spread.variances,
        }
        return WarmStart.of(self._panel.history, tables | self._styles.tables() | self._levels.tables())

    def _resume(self, start: WarmStart) -> None:
        shape, table = self._shape, partial(start.table, history=self._panel.history)
        shape.log_shares, shape.betas = table("log_shares"), np.minimum(table("betas"), 1)
        self._without_substitution.change = table("change_without_substitution")
        shape.roughness = max(float(table("roughness")), TINY)
        self._after_delivery = float(np.clip(table("after_delivery"), _SHORTEST_AFTER_DELIVERY, 1))
        buying, shelves = table("buying"), self._panel.shelves
        for period in np.flatnonzero(start.is_new("periods", self._panel.history)):
            buying[:, period] = buying[:, period - 1]
        self._no_purchase_probability = np.maximum(1 - buying[shelves.store, shelves.period], TINY)
        self._stores.departure, self._stores.spread.variances = (
            table("store_departure"),
            table("store_variances"),
        )
        self._styles.resume(start)
        self._levels.resume(start)

    def _start_levels(self) -> None:
        """From what the sizes that opened in stock sold, as if none had run out."""
        sold, exposure = np.empty((2, len(self._panel.history.store)))
        for block in self._stock.blocks:
            cells, rows = block.cells, len(block.series.shelf)
            row, opened = np.repeat(np.arange(rows), np.diff(cells.starts)), cells.opening > 0
            sold[block.rows] = sum_by(row, cells.sold * opened, rows)
            exposure[block.rows] = sum_by(row, self.shares.take(cells.size) * opened, rows)
        self._levels.refit(sold, exposure + LEAST_EXPECTED_SALES / self._levels.by_row(), sweeps=2)

    def _position(self) -> Floats:
        """All that an E step depends on, as one vector."""
        shape, effects = self._shape, (self._stores.departure.ravel(), self._styles.log_effects.ravel())
        parts = np.log(self._levels.factors.flat()), *effects, shape.log_shares, shape.betas
        return np.concatenate([*parts, [self._after_delivery]])

    def _precision(self, evidence: Evidence) -> Floats:
        """Roughly the information on each part of the position."""
        effects = evidence.store_units.ravel(), self._styles.precision.ravel()
        late = evidence.late_sales[0] / self._after_delivery**2
        return np.abs(np.concatenate([self._levels.expected.flat(), *effects, self._shape_precision, [late]]))

    def _move_to(self, position: Floats) -> None:
        levels, stores, styles, sizes = self._levels, self._stores, self._styles, self._panel.sizes
        ends = np.cumsum([levels.factors.size, stores.departure.size, styles.log_effects.size, sizes, 2])
        log_levels, by_store, by_style, log_shares, betas, after_delivery = np.split(position, ends)
        levels.factors = levels.factors.holding(np.exp(log_levels))
        stores.departure, styles.log_effects = by_store.reshape(-1, sizes), by_style.reshape(-1, sizes)
        self._shape.log_shares, self._shape.betas = log_shares, np.clip(betas, 0, 1)
        self._after_delivery = float(np.clip(after_delivery[0], _SHORTEST_AFTER_DELIVERY, 1))

    def _demand(self) -> Demand:
        """At the posterior means."""
        level, (up, down) = self._levels.by_row(), self.betas
        return Demand(
            level=level,
            level_step=np.zeros(len(level), np.float32),
            size_effects=self._styles.effects(self.shares)[:, None, :].astype(np.float32),
            effects_of_row=self._curve_of_row,
            curves=self._stores.curves(self._shape.log_shares),
            visitors=self._levels.visitors,
            no_purchase_probability=self._no_purchase_probability,
            beta_up=up,
            beta_down=down,
            after_delivery=self._after_delivery,
        )

    def _draws(self) -> Demand:
        """An antithetic pair from the posterior of each row's size effects and level, where that matters."""
        mean, sizes = self._demand(), self._panel.sizes
        if not self._styles.uncertain:
            return mean
        normal, (entry_of_row, level_sign) = standard_draws(sizes + 1), self._draw_of_row
        sides = [self._styles.drawn_effects(self.shares, sign * normal[:-1]).mT for sign in (1, -1)]
        return replace(
            mean,
            # Below 1, so that the lower side stays positive. The two sides keep the mean.
            level_step=np.tanh(self._levels.posterior_deviation()) * level_sign.astype(np.float32),
            size_effects=np.stack(sides, axis=2, dtype=np.float32).reshape(-1, 2, sizes),
            effects_of_row=entry_of_row,
        )

    @cached_property
    def _curve_of_row(self) -> Ints:
        return self._stock.for_rows(self._stock.series.curve.astype(INDEX))

    @cached_property
    def _draw_of_row(self) -> tuple[Ints, Ints]:
        """Each row's entry among the drawn effects, and the sign of the draw of its level.

        The rows of a style take the standard draws in turn, so together they cover its posterior evenly.
        """
        series, level_draws = self._stock.series, standard_draws(self._panel.sizes + 1)[-1].astype(np.int8)
        period = self._panel.shelves.period.astype(INDEX).take(series.shelf)
        draw = self._stock.for_rows((series.store + series.style).astype(INDEX)) + period
        draw &= len(level_draws) - 1  # the remainder, since their number is a power of 2
        return self._curve_of_row * len(level_draws) + draw, level_draws.take(draw)

    def _refit_curves(self, evidence: Evidence) -> float:
        """The range's curve, β and the styles' curves in one Newton step, then the stores' curves."""
        styles, sizes = self._styles, self._panel.sizes
        score, information = evidence.curve_score[:, :-1], evidence.information[0, :, :-1, :-1]
        styles.refit_variances(score, information)
        marginal = styles.marginal(score, information)
        move = self._shape.refit(marginal.score, marginal.information)
        self._shape_precision = np.diag(marginal.information)
        change = styles.move(marginal, move.step)
        style_distance = np.sqrt(np.vecdot(change, styles.precision * change).mean())
        shared_change = move.step[:sizes] + np.average(change, axis=0, weights=styles.precision + ROUNDING)
        store_distance = self._refit_stores(evidence, information.sum(axis=0), shared_change)
        return max(move.distance, float(style_distance), store_distance)

    def _refit_stores(self, evidence: Evidence, shape_information: Floats, shared_change: Floats) -> float:
        """`shared_change` is how far the log shares have just moved in every store."""
        sizes, before = self._panel.sizes, self._stores.departure
        information = _store_information(evidence.store_units, shape_information[:sizes, :sizes])
        self._stores.refit(evidence.store_score[:, :sizes] - information @ shared_change, information)
        change = self._stores.departure - before
        return float(np.sqrt(max(0, np.vecdot(change, np.matvec(information, change)).max())))

    def _refit_levels(self, evidence: Evidence, sweeps: int = 1) -> tuple[Floats, Floats]:
        """Returns each style's expected sales, before and after."""
        levels, totals = self._levels, evidence.totals
        before = levels.sales_by_style(totals.exposure, evidence.demand.level)
        levels.refit(totals.sold, totals.exposure, sweeps)
        self._no_purchase_probability = evidence.no_purchase_probability()
        late_sold, late_expected = evidence.late_sales
        in_whole_periods = late_expected / self._after_delivery
        self._after_delivery = min(1.0, (late_sold + priors.USUAL_AFTER_DELIVERY) / (in_whole_periods + 1))
        return before, levels.sales_by_style(totals.exposure, levels.by_row())

    def _is_nearly_linear(self) -> bool:
        """Whether the range is large, and seldom sells out within a period."""
        stocked = sold_out = 0
        for cells in (block.cells for block in self._stock.blocks):
            stocked += int(np.count_nonzero(cells.opening))
            sold_out += int(np.count_nonzero((cells.sold >= cells.opening) & (cells.sold > 0)))
        return len(self._panel.history.store) >= _ONE_STEP_ROWS and sold_out <= _ONE_STEP_SELL_OUTS * stocked

    def _one_step(self) -> EMSolution | None:
        """One iteration, with the intervals from that same pass. None if it moved too far to be the last."""
        evidence = expectation(self._stock, self._draws(), in_detail=True)
        self._styles.set_precision(evidence.information[0])
        solution = self._solution(evidence)
        distance, (before, after) = self._refit_curves(evidence), self._refit_levels(evidence, sweeps=2)
        self._trace.record(evidence.log_likelihood, distance)
        if distance > _ONE_STEP_LENGTH or np.abs(after - before).sum() > _ONE_STEP_LEVEL_CHANGE * after.sum():
            return None
        self._trace.one_step_sufficed = True
        return solution

    def _solution(self, evidence: Evidence) -> EMSolution:
        time_in_stock = [details.time for details in evidence.details]
        return EMSolution(
            Uncertainty(evidence, self._shape, self._styles, self._without_substitution), time_in_stock
        )

    def _buying_rate_error(self) -> Floats:
        """The more visitors buy, the more the styles of a well-stocked size take sales from one another."""
        if self._panel.shelves.visitors is not None:
            return np.zeros(self._panel.sizes)
        buying = 1 - np.average(self._no_purchase_probability, axis=0, weights=self._levels.visitors)
        return buying * max(priors.BUYING_RATE_ERROR / self._buying_rate, 0.5)


def _in_stock_rate_of_sale(stock: RangeStock) -> Floats:
    """The size shares to begin at. Each size is given one unit, over the time that one usually takes."""
    units, exposure = np.zeros(stock.panel.sizes), stock.panel.openings_by_curve.sum(axis=0)
    for cells in (block.cells for block in stock.blocks):
        selling = np.flatnonzero((cells.sold > 0) & (cells.opening > 0))
        units += sum_by(cells.size[selling], cells.sold[selling], len(units))
    rate = (units + 1) / (exposure + (exposure.sum() + 1) / (units.sum() + 1))
    return rate / rate.sum()


def _remaining_distance(moves: list[float]) -> float:
    """The last move, or once the moves shrink fast, the sum of those to come."""
    rate = max(moves[-1] / moves[-2], moves[-2] / moves[-3]) if len(moves) > 2 else 1
    return moves[-1] * rate / (1 - rate) if rate < _FAST_CONVERGENCE else moves[-1]


def _store_information(store_weight: Floats, information: Floats) -> Floats:
    """Each store's part of the `information` on the size shares."""
    by_store = multinomial_information(store_weight)
    whole = np.trace(by_store.sum(axis=0))
    return by_store * np.clip(np.trace(information) / max(whole, TINY), 0, 1)
