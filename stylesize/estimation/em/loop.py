"""The expectation-maximisation loop of the default estimate.

Each iteration makes one pass over the history (the E step), which says how far the sales were from what the
present estimate expects. The M step then moves, in turn, the range's curve with β and the styles' curves, the
stores' curves, each row's popularity, and the time at which deliveries come. Each part also re-estimates how
strongly it is shrunk, so the loop solves estimating equations rather than climbs one objective, and its
log-likelihood can dip. Anderson acceleration picks the next starting point. It stops when no part has 0.02
standard errors still to move.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from stylesize.arrays import Floats
from stylesize.estimation import priors
from stylesize.estimation.em.acceleration import AndersonMixing
from stylesize.estimation.em.demand_flows import FlowTally
from stylesize.estimation.em.expectation import Demand, Evidence, block_evidence, expectation
from stylesize.estimation.em.made_curve import made_curve_errors
from stylesize.estimation.em.maximisation import FreeBetas, Shape
from stylesize.estimation.em.popularity import Levels
from stylesize.estimation.em.stock_exposure import stock_of
from stylesize.estimation.em.store_curves import StoreCurves, multinomial_information
from stylesize.estimation.em.style_curves import StyleCurves, standard_draws
from stylesize.estimation.em.style_effects import style_effects
from stylesize.estimation.em.uncertainty import Uncertainty
from stylesize.estimation.evidence.panel import Panel, lanes_of
from stylesize.estimation.evidence.shelves import ratio_by
from stylesize.estimation.options import FitOptions
from stylesize.estimation.parameters import TOLERANCE, Curve, Estimate, Popularity, Trace
from stylesize.estimation.results import Substitution

_MOST_ITERATIONS = 80
_PLAIN_ITERATIONS = 2  # the first steps are too long to extrapolate from


@dataclass(frozen=True, eq=False)
class EMSolution:
    """What one last pass at the estimate adds up: its uncertainty, and where demand went."""

    uncertainty: Uncertainty
    tally: FlowTally


class EMLoop:
    """One panel's estimate as it improves. A second `solve` goes on from where the first ended."""

    def __init__(self, panel: Panel, options: FitOptions, trace: Trace) -> None:
        self._panel, self._trace, self._buying_rate = panel, trace, options.buying_rate
        self._stocks = stock_of(panel)
        self._levels = Levels(panel, options.buying_rate)
        self._stores = StoreCurves(panel.stores, lanes_of(panel.history))
        self._no_purchase_probability = np.ones((panel.sizes, len(panel.shelves)))
        self._styles = StyleCurves(panel, with_stock=True)
        self._curve_of_row = panel.curve_of_style[panel.history.style]
        self._shape_precision = np.zeros(panel.sizes + 2)
        self._after_delivery = 0.5
        self._shape = self._start()

    @property
    def shares(self) -> Floats:
        """The size shares around which stores and styles now vary."""
        return softmax(self._shape.log_shares)

    def solve(self, free: FreeBetas, betas: tuple[float, float]) -> EMSolution:
        """Iterate until the estimate settles. `betas` are up and down: the start, or the values if fixed."""
        self._shape.restart(free, betas)
        moves: list[float] = []
        mixing = AndersonMixing()
        while len(moves) < _MOST_ITERATIONS:
            start = self._position()
            evidence = expectation(self._panel, self._stocks, self._draws())
            moves.append(max(self._refit_curves(evidence), self._refit_levels(evidence)))
            distance = _remaining_distance(moves)
            self._trace.record(evidence.log_likelihood, distance)
            if distance < TOLERANCE:
                return self._solution()
            if len(moves) > _PLAIN_ITERATIONS:
                self._move_to(mixing.next_start(start, self._position(), self._precision(evidence)))
        self._trace.gave_up = True
        return self._solution()

    def estimate(self, solution: EMSolution, substitution: Substitution) -> Estimate:
        """The result. Its curve is the average of the stores', weighted by their demand, and the styles'."""
        demand, popularity = self._demand(), self._popularity()
        # Not by traffic, which would give a shop with a dozen styles the weight of a web shop with hundreds.
        store_weight = np.bincount(self._panel.history.store, self._levels.level)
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
            solution.tally.flows(),
            styles=style_effects(self._panel, self._styles, self.shares, shares / over_stores),
            made_curve_errors=made_curve_errors(self._panel, shares, betas, covariances),
        )

    def _start(self) -> Shape:
        """Begin at the in-stock rate of sale."""
        panel, history = self._panel, self._panel.history
        opened = [block.cells(history.opened_in_stock) for block in panel.blocks]
        sold = [block.cells(history.sold) * each for block, each in zip(panel.blocks, opened, strict=True)]
        units, exposure = (sum(each.sum(axis=1, dtype=float) for each in cells) for cells in (sold, opened))
        rate = (units + 1) / (exposure + (np.sum(exposure) + 1) / (np.sum(units) + 1))
        shares = rate / rate.sum()
        row_sold, reach = (
            np.hstack([each.sum(axis=0) for each in sold]),
            np.hstack([shares @ each for each in opened]),
        )
        self._levels.refit(row_sold.astype(float), self._levels.level * reach, sweeps=2)
        return Shape(np.log(shares), lanes_of(history))

    def _position(self) -> Floats:
        """All that an E step depends on, as one vector."""
        shape, effects = self._shape, (self._stores.departure.ravel(), self._styles.log_effects.ravel())
        parts = np.log(self._levels.level), *effects, shape.log_shares, shape.betas
        return np.concatenate([*parts, [self._after_delivery]])

    def _precision(self, evidence: Evidence) -> Floats:
        """Roughly the information on each part of the position."""
        effects = evidence.store_weight[:, : self._panel.sizes].ravel(), self._styles.precision.ravel()
        late = evidence.late_sold / self._after_delivery**2
        return np.abs(np.concatenate([evidence.expected, *effects, self._shape_precision, [late]]))

    def _move_to(self, position: Floats) -> None:
        stores, styles, sizes = self._stores, self._styles, self._panel.sizes
        ends = np.cumsum([len(self._levels.level), stores.departure.size, styles.log_effects.size, sizes, 2])
        log_level, by_store, by_style, log_shares, betas, after_delivery = np.split(position, ends)
        self._levels.level = np.exp(log_level)
        stores.departure, styles.log_effects = by_store.reshape(-1, sizes), by_style.reshape(-1, sizes)
        self._shape.log_shares, self._shape.betas = log_shares, np.clip(betas, 0, 1)
        self._after_delivery = float(np.clip(after_delivery[0], 1e-3, 1))

    def _demand(self) -> Demand:
        """At the posterior means."""
        up, down = self._shape.betas.tolist()
        return Demand(
            level=self._levels.level.astype(np.float32),
            visitors=self._levels.visitors,
            curves=self._stores.curves(self._shape.log_shares),
            size_effects=np.ascontiguousarray(self._styles.effects(self.shares).T, np.float32),
            effects_of_row=self._curve_of_row,
            beta_up=up,
            beta_down=down,
            no_purchase_probability=self._no_purchase_probability,
            after_delivery=self._after_delivery,
        )

    def _draws(self) -> list[Demand]:
        """An antithetic pair from the posterior of each row's size effects and level, where that matters.

        The rows of a style take the standard draws in turn, so together they cover its posterior evenly.
        """
        mean, history = self._demand(), self._panel.history
        if not self._styles.uncertain:
            return [mean]
        normal = standard_draws(self._panel.sizes + 1)
        draw = (history.store + history.period + history.style) % normal.shape[1]
        column, deviation = self._curve_of_row * normal.shape[1] + draw, self._levels.posterior_deviation()
        level_step = (np.tanh(deviation) * normal[-1, draw]).astype(np.float32)  # ± it keeps the mean
        pair = []
        for sign in (1, -1):
            effects = self._styles.drawn_effects(self.shares, sign * normal[:-1])
            by_size = np.ascontiguousarray(effects.swapaxes(0, 1), np.float32).reshape(self._panel.sizes, -1)
            level = mean.level * (1 + sign * level_step)
            pair.append(replace(mean, level=level, size_effects=by_size, effects_of_row=column))
        return pair

    def _refit_curves(self, evidence: Evidence) -> float:
        """The range's curve, β and the styles' curves in one Newton step, then the stores' curves."""
        styles, sizes = self._styles, self._panel.sizes
        score, information = evidence.curves.score, evidence.curves.information()
        styles.refit_variances(score, information)
        marginal = styles.marginal(score, information)
        move = self._shape.refit(marginal.score, marginal.information)
        self._shape_precision = np.diag(marginal.information)
        change = styles.move(marginal, move.step)
        style_distance = np.sqrt(np.vecdot(change, styles.precision * change).mean())
        shared_change = move.step[:sizes] + np.average(change, axis=0, weights=styles.precision + 1e-9)
        store_distance = self._refit_stores(evidence, information.sum(axis=0), shared_change)
        return max(move.distance, float(style_distance), store_distance)

    def _refit_stores(self, evidence: Evidence, shape_information: Floats, shared_change: Floats) -> float:
        """`shared_change` is how far the log shares have just moved in every store."""
        sizes, before = self._panel.sizes, self._stores.departure
        information = _store_information(evidence.store_weight[:, :sizes], shape_information[:sizes, :sizes])
        self._stores.refit(evidence.store_score[:, :sizes] - information @ shared_change, information)
        change = self._stores.departure - before
        return float(np.sqrt(max(0, np.vecdot(change, np.matvec(information, change)).max())))

    def _refit_levels(self, evidence: Evidence) -> float:
        levels, before = self._levels, self._levels.level
        levels.refit(evidence.sold, evidence.expected)
        self._no_purchase_probability = evidence.no_purchase_probability
        after = (evidence.late_sold + 0.5) / (evidence.late_expected / self._after_delivery + 1)
        self._after_delivery = min(1.0, after)
        moved = np.bincount(levels.style.group, evidence.expected * (levels.level / before - 1))
        return float(np.abs(moved / np.sqrt(np.bincount(levels.style.group, evidence.expected) + 1)).max())

    def _solution(self) -> EMSolution:
        panel, mean, draws = self._panel, self._demand(), self._draws()
        solution = EMSolution(Uncertainty(panel, self._shape, self._styles), FlowTally(panel, mean))
        for block, stock in zip(panel.blocks, self._stocks, strict=True):
            drawn = [block_evidence(panel, block, stock, demand) for demand in draws]
            solution.uncertainty.add(block, drawn)
            time_in_stock = [stock.time_in_stock(found.sources.rates) for found in drawn]
            solution.tally.add(block, np.mean(time_in_stock, axis=0))
        return solution

    def _buying_rate_error(self) -> Floats:
        """The more visitors buy, the more the styles of a well-stocked size take sales from one another."""
        if self._panel.shelves.visitors is not None:
            return np.zeros(self._panel.sizes)
        buying = 1 - np.average(self._no_purchase_probability, axis=1, weights=self._levels.visitors)
        return buying * max(priors.BUYING_RATE_ERROR / self._buying_rate, 0.5)

    def _popularity(self) -> Popularity:
        """Main effects that add up to the fitted demand of every style, store and period."""
        levels, shelves = self._levels, self._panel.shelves
        counted = shelves.visitors is not None
        store, period = (
            each.value if counted else np.ones_like(each.value) for each in (levels.store, levels.period)
        )
        demand = np.add.reduceat(levels.level, shelves.starts)
        for _ in range(2 if counted else 1):
            reach = levels.visitors * store[shelves.store] * period[shelves.period]
            style = ratio_by(levels.style.group, levels.level, reach[shelves.of_row])
            if counted:
                on_offer = levels.visitors * np.add.reduceat(style[levels.style.group], shelves.starts)
                store = ratio_by(shelves.store, demand, on_offer * period[shelves.period])
                period = ratio_by(shelves.period, demand, on_offer * store[shelves.store])
        return Popularity(style, store, period, levels.visitors, shelves)


def _remaining_distance(moves: list[float]) -> float:
    """The last move, or once the moves shrink fast, the sum of those to come."""
    rate = max(moves[-1] / moves[-2], moves[-2] / moves[-3]) if len(moves) > 2 else 1
    return moves[-1] * rate / (1 - rate) if rate < 0.25 else moves[-1]


def _store_information(store_weight: Floats, information: Floats) -> Floats:
    """Each store's part of the `information` on the size shares."""
    by_store = multinomial_information(store_weight)
    whole = np.trace(by_store.sum(axis=0))
    return by_store * np.clip(np.trace(information) / max(whole, 1e-12), 0, 1)
