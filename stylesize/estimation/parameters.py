"""What each estimator hands back, before it becomes a market with notes."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import chdtrc, expit, logit

from stylesize.arrays import Floats
from stylesize.estimation.evidence.shelves import OpenShelves
from stylesize.estimation.results import Z_95, DemandFlows, Step, Substitution
from stylesize.estimation.warm_start import WarmStart
from stylesize.tolerances import ROUNDING

TOLERANCE = 0.02  # standard errors


@dataclass
class Trace:
    """Collects an estimator's iterations, and passes each on as it comes."""

    range_name: str
    progress: Callable[[Step], None] | None = None
    steps: list[Step] = field(default_factory=list)
    gave_up: bool = False
    one_step_sufficed: bool = False

    def record(self, log_likelihood: float, gradient: float) -> None:
        """Add an iteration."""
        self.steps.append(Step(self.range_name, len(self.steps) + 1, float(log_likelihood), float(gradient)))
        if self.progress:
            self.progress(self.steps[-1])

    @property
    def converged(self) -> bool:
        """Whether every stage ended within the tolerance, or was a refresh that needed only one step."""
        if self.gave_up:
            return False
        return self.one_step_sufficed or not self.steps or self.steps[-1].gradient < TOLERANCE


@dataclass(frozen=True, eq=False)
class Curve:
    """Size shares with their 95% intervals."""

    shares: Floats
    low: Floats
    high: Floats

    @classmethod
    def around(cls, shares: Floats, log_covariances: list[Floats]) -> "Curve":
        """The delta method on each share's logit, with the widest of the covariances of the log shares."""
        slopes = np.eye(len(shares)) - shares
        variance = np.max(
            [np.einsum("kl,lm,km->k", slopes, each, slopes) for each in log_covariances], axis=0
        )
        reach = Z_95 * np.sqrt(np.maximum(variance, 0)) / np.maximum(1 - shares, ROUNDING)
        low, high = (expit(logit(shares) + side * reach) for side in (-1, 1))
        return cls(shares, np.minimum(low, shares), np.maximum(high, shares))


@dataclass(frozen=True, eq=False)
class Popularity:
    """Attraction on a shelf is `style` × `store` × `period`, on any scale. `visitors` is by shelf."""

    style: Floats
    store: Floats
    period: Floats
    visitors: Floats
    shelves: OpenShelves


@dataclass(frozen=True, eq=False)
class StyleEffects:
    """`size_effects` is as in `Market`. By style, `scale` is what rescaling them took out, which goes to its
    popularity, and `mean_size_errors` the standard error of the mean size that it sells, in sizes.
    """

    size_effects: Floats
    scale: Floats
    mean_size_errors: Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    """One range's parameters. The paper's method has no curves for stores or styles."""

    curve: Curve
    store_curves: Floats | None
    beta_up: float
    beta_down: float
    substitution: Substitution
    popularity: Popularity
    demand: DemandFlows | None
    styles: StyleEffects | None = None
    made_curve_errors: Floats | None = None
    warm_start: WarmStart | None = None


def boundary_p_value(likelihood_ratio: float, both_free: float = 0.0) -> float:
    """β cannot go below 0, so under no substitution the ratio is a mix of χ² with 0, 1 and 2 degrees.

    `both_free` is the probability that two separate rates both come out above 0.
    """
    if likelihood_ratio <= 0:
        return 1.0
    return float(chdtrc(1, likelihood_ratio) / 2 + both_free * chdtrc(2, likelihood_ratio))
