"""The estimator of Appendix A, by plain EM and by an accelerated route to the same maximum.

Plain EM guesses the size of every visitor, and then refits as if the guesses were known. Most visitors buy
nothing and reveal nothing, so each step moves the curve only about 1% of the way. But the E step also gives
the gradient of the observed likelihood (Fisher's identity), on which L-BFGS needs about ten steps. Both stop
on that gradient. The E step uses the type's own probabilities, Equation (4).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, minimize
from scipy.special import xlogy

from stylesize.arrays import Floats
from stylesize.estimation.em.demand_flows import demand_flows
from stylesize.estimation.em.expectation import market_demand
from stylesize.estimation.em.stock_exposure import steady_stock
from stylesize.estimation.evidence.panel import Panel
from stylesize.estimation.options import FitOptions
from stylesize.estimation.paper.likelihood import NEVER, Completed, PaperLikelihood, Parameters
from stylesize.estimation.parameters import TOLERANCE, Curve, Estimate, Popularity, Trace, boundary_p_value
from stylesize.estimation.results import DemandFlows, Substitution, rate_interval
from stylesize.tolerances import ROUNDING

_NEAR_BOUND = 1e-3  # a β this close to 0 or 1 is on it
_RIDGE = 1e-3  # v_j + v_t and the log shares are each known only up to a constant


@dataclass(frozen=True, eq=False)
class Maximum:
    """The best parameters found, and their log-likelihood."""

    vector: Floats
    log_likelihood: float


def accelerated_em(
    likelihood: PaperLikelihood, start: Floats, trace: Trace, *, hold_beta: bool = False
) -> Maximum:
    """Quasi-Newton steps on the gradient that the E step provides."""

    def objective(vector: Floats) -> tuple[float, Floats]:
        at = likelihood.unpack(vector)
        completed = likelihood.expectation(at)
        return completed.log_likelihood, likelihood.gradient(at, completed, completed.denominators)

    betas = (start[-1], start[-1]) if hold_beta else (0.0, 1.0)
    return maximise(objective, start, likelihood.scale(), betas, trace.record)


def plain_em(
    likelihood: PaperLikelihood, start: Floats, trace: Trace, *, most_iterations: int = 20_000
) -> Maximum:
    """Appendix A.2, step by step. Where few visitors buy it takes hundreds of iterations."""
    vector = start
    while True:
        at = likelihood.unpack(vector)
        completed = likelihood.expectation(at)
        gradient = likelihood.gradient(at, completed, completed.denominators) * likelihood.scale()
        trace.record(completed.log_likelihood, _steepest(gradient, at.beta, (0, 1)))
        if trace.converged or len(trace.steps) >= most_iterations:
            return Maximum(vector, completed.log_likelihood)
        vector = _maximisation(likelihood, vector, completed)


def _maximisation(likelihood: PaperLikelihood, vector: Floats, completed: Completed) -> Floats:
    """The M step: P1 in closed form, and the concave P2 numerically."""
    shares = slice(-1 - likelihood.sizes, -1)
    substituted = vector[-1] * completed.substituted_over_beta

    def objective(trial: Floats) -> tuple[float, Floats]:
        at = likelihood.unpack(trial)
        denominators = likelihood.denominators(at)
        value = likelihood.utility_of_sales(at) + xlogy(substituted, at.beta)
        gradient = likelihood.gradient(at, completed, denominators)
        gradient[shares] = 0
        gradient[-1] += substituted / at.beta - completed.substituted_over_beta
        return value + np.vdot(completed.visitors, np.log(denominators.no_purchase)), gradient

    improved = maximise(objective, vector, likelihood.scale(), (ROUNDING, 1.0)).vector
    improved[shares] = np.log(completed.visitors.sum(axis=(0, 1)) / completed.visitors.sum())
    return improved


def maximise(
    objective: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    scale: Floats,
    last_bounds: tuple[float, float],
    record: Callable[[float, float], None] = lambda value, gradient: None,
) -> Maximum:
    """Maximise by L-BFGS in units of `scale`, until the gradient is flat. All but the last value are logs."""
    latest = [0.0, 0.0]
    reach = np.full(len(start) - 1, -NEVER)
    lowest, highest = (
        np.append(-reach, last_bounds[0] - start[-1]),
        np.append(reach, last_bounds[1] - start[-1]),
    )
    bounds = Bounds(lowest / scale, highest / scale)

    def placed(steps: Floats) -> Floats:
        vector = start + scale * steps
        vector[-1] = np.clip(vector[-1], *last_bounds)
        return vector

    def loss(steps: Floats) -> tuple[float, Floats]:
        vector = placed(steps)
        value, gradient = objective(vector)
        latest[:] = value, _steepest(scale * gradient, vector[-1], last_bounds)
        return -value, -scale * gradient

    options = {"gtol": TOLERANCE / 4, "ftol": 0, "maxiter": 1000, "maxcor": 20}
    best = minimize(
        loss,
        np.zeros(len(start)),
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        options=options,
        callback=lambda _: record(*latest),
    )
    if not best.get("nit"):
        record(*latest)
    return Maximum(placed(best.x), -float(best.fun))


def _steepest(gradient: Floats, last: float, bounds: tuple[float, float]) -> float:
    """The largest slope, leaving out a last value that presses against its bound."""
    at_bound = last <= bounds[0] + _NEAR_BOUND if gradient[-1] < 0 else last >= bounds[1] - _NEAR_BOUND
    return float(np.abs(gradient[:-1] if at_bound else gradient).max())


def paper_estimate(panel: Panel, options: FitOptions, trace: Trace, *, ever_out: bool) -> Estimate:
    """Appendix A's maximum, with its intervals and its likelihood-ratio test of β = 0."""
    likelihood = PaperLikelihood(panel, panel.shelves.steady_visitors(options.buying_rate))
    measurable = ever_out and any(each.nnz for each in likelihood.second)
    best = accelerated_em(likelihood, likelihood.start(options.assumed_beta), trace, hold_beta=not measurable)
    at = likelihood.unpack(best.vector)
    covariance = _covariance(likelihood, at)
    substitution = (
        _substitution(likelihood, best, covariance) if measurable else Substitution(estimated=False)
    )
    popularity = Popularity(
        at.attraction * (likelihood.style_units > 0),
        np.ones(panel.stores),
        at.period_rate * (likelihood.period_units > 0),
        likelihood.visitors,
        panel.shelves,
    )
    curve, flows = Curve.around(at.shares, [covariance[:-1, :-1]]), _flows(panel, likelihood.visitors, at)
    return Estimate(curve, None, at.beta, at.beta, substitution, popularity, flows)


def _substitution(likelihood: PaperLikelihood, best: Maximum, covariance: Floats) -> Substitution:
    without = accelerated_em(likelihood, np.append(best.vector[:-1], 0), Trace(""), hold_beta=True)
    ratio = max(0.0, 2 * (best.log_likelihood - without.log_likelihood)) if best.vector[-1] > 0 else 0.0
    interval = rate_interval(best.vector[-1], np.sqrt(covariance[-1, -1]))
    return Substitution(True, interval, ratio, boundary_p_value(ratio))


def _covariance(likelihood: PaperLikelihood, at: Parameters) -> Floats:
    """Of the log shares and β, from the outer product of each sale's score, allowing for v_j and v_t."""
    sales, periods, sizes = likelihood.sales, likelihood.periods, likelihood.sizes
    lower, upper = (sales.size - 1) % sizes, (sales.size + 1) % sizes
    below, above = sales.gap_below * at.shares[lower] / 2, sales.gap_above * at.shares[upper] / 2
    own = at.shares[sales.size]
    whole = own + at.beta * (below + above)
    columns = [likelihood.period[sales.shelf] - periods, sales.size, lower, upper, np.full(len(own), sizes)]
    values = np.column_stack([whole, own, at.beta * below, at.beta * above, below + above])
    values *= (np.sqrt(sales.units) / whole)[:, None]
    rows = np.arange(len(own) + 1)
    scores = sparse.csr_array(
        (values.ravel(), periods + np.column_stack(columns).ravel(), 5 * rows),
        shape=(len(own), periods + sizes + 1),
    )
    styles = sparse.csr_array((np.sqrt(sales.units), sales.style, rows), shape=(len(own), likelihood.styles))
    shared = (styles.T @ scores).toarray()
    information = (scores.T @ scores).toarray() - shared.T @ (
        shared / np.maximum(likelihood.style_units, 1)[:, None]
    )
    return np.linalg.inv(information + _RIDGE * np.eye(len(information)))[periods:, periods:]


def _flows(panel: Panel, visitors: Floats, at: Parameters) -> DemandFlows:
    stock, no_effects = steady_stock(panel, np.ones(panel.sizes)), np.ones(panel.history.made.shape)
    selling_rate = at.period_rate[panel.shelves.period]
    demand = market_demand(
        stock, at.attraction, no_effects, at.shares, (at.beta, at.beta), visitors, selling_rate
    )
    return demand_flows(stock, demand, [block.cells.time for block in stock.blocks])
