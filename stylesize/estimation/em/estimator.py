"""The default estimate: which fits to run, and which β to plan on.

β is measured only if some size with a neighbour was ever out of stock. A β whose standard error is too large
to plan on gives way to the assumed one.
"""

from dataclasses import replace

from stylesize.estimation import priors
from stylesize.estimation.em.loop import EMLoop, EMSolution
from stylesize.estimation.em.maximisation import FreeBetas
from stylesize.estimation.evidence.panel import Panel
from stylesize.estimation.options import FitOptions
from stylesize.estimation.parameters import Estimate, Trace
from stylesize.estimation.results import Substitution
from stylesize.estimation.warm_start import WarmStart


def default_estimate(
    panel: Panel, options: FitOptions, trace: Trace, *, ever_out: bool, start: WarmStart | None = None
) -> Estimate:
    """Measure β if any size was `ever_out` beside a neighbour, then fit the range's market."""
    em = EMLoop(panel, options, trace, start)
    if not ever_out or not panel.half_link.any():
        return em.estimate(
            em.solve(FreeBetas.FIXED, (options.assumed_beta,) * 2), Substitution(estimated=False)
        )
    solution, found = _measure(em, options)
    if not found.estimated:
        solution = em.solve(FreeBetas.FIXED, (_nearest_allowed(found, options.assumed_beta),) * 2)
    return em.estimate(solution, found)


def _measure(em: EMLoop, options: FitOptions) -> tuple[EMSolution, Substitution]:
    """As many substitution rates as were asked for and the data can measure: two, one or none."""
    for free in (
        (FreeBetas.SEPARATE, FreeBetas.COMMON) if options.separate_directions else (FreeBetas.COMMON,)
    ):
        solution = em.solve(free, (options.assumed_beta,) * 2)
        if solution.uncertainty.errors().max() <= priors.LARGEST_USEFUL_BETA_ERROR:
            return solution, solution.uncertainty.substitution(*em.betas)
    return solution, replace(solution.uncertainty.substitution(*em.betas), estimated=False)


def _nearest_allowed(found: Substitution, assumed: float) -> float:
    """An assumption that the data rules out gives way to the nearest value that it allows."""
    assert found.interval is not None
    return min(max(assumed, found.interval.low), found.interval.high)
