"""The M step for the chain's size curve and the substitution rates: penalised Fisher scoring.

One Newton step is taken on the E step's score and information, plus a normal prior that keeps the log shares
near a parabola. The step is shortened where it is long, and each β is held from 0 to 1 by an active-set
solve.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np
from scipy.linalg import block_diag

from stylesize.arrays import Floats, Ints
from stylesize.estimation import priors
from stylesize.estimation.em.variance_components import lane_positions

_LONGEST_STEP = 1.5
_LONGEST_BETA_STEP = 0.35


class FreeBetas(Enum):
    """Which substitution rates are estimated. The value maps them to (up, down)."""

    FIXED = ((), ())
    COMMON = ((1,), (1,))
    SEPARATE = ((1, 0), (0, 1))


@dataclass(frozen=True, eq=False)
class Move:
    """A step in the log shares, β up and β down, and its length in standard errors."""

    step: Floats
    distance: float


class Shape:
    """The log size shares and (β up, β down).

    The log shares are drawn toward a parabola by a normal prior whose variance, the roughness, is
    estimated too. A dip that the sales support raises it and stays; noise does not. A parabola that opens
    upward counts as roughness, or it would give its largest shares to end sizes that are hardly ever stocked.
    """

    def __init__(self, start: Floats, lanes: Ints) -> None:
        self.log_shares, self._start = start.copy(), start
        self.restart(FreeBetas.FIXED, (0.0, 0.0))
        self.roughness = priors.USUAL_ROUGHNESS
        self._rough, self._bends = _departures_from_parabolas(lanes)

    def restart(self, free: FreeBetas, betas: tuple[float, float]) -> None:
        """Go on from the present curve, with these rates and this choice of which to estimate."""
        self.free, self.betas = free, np.array(betas, float)
        self._beta_reach, self._last_beta_step = _LONGEST_BETA_STEP, np.zeros(2)

    @property
    def prior_precision(self) -> Floats:
        """The prior's curvature in the log shares."""
        return self._penalised() / self.roughness + priors.LOG_SHARE_PRECISION * np.eye(len(self._rough))

    @property
    def prior_score(self) -> Floats:
        """The prior's slope in the log shares."""
        toward_smooth = -self._penalised() @ self.log_shares / self.roughness
        return toward_smooth - priors.LOG_SHARE_PRECISION * (self.log_shares - self._start)

    def _penalised(self) -> Floats:
        """Projects the log shares on what is unlike a size curve: roughness, and any U-shaped bend."""
        upward = self._bends[self._bends @ self.log_shares > 0]
        return self._rough + upward.T @ upward

    def tying(self, free: FreeBetas) -> Floats:
        """Maps the estimated parameters to the shape's."""
        return block_diag(np.eye(len(self._rough)), np.array(free.value, float).reshape(2, -1))

    def curvature(
        self, information: Floats, free: FreeBetas, beta_precision: float = priors.VAGUE_BETA_PRECISION
    ) -> Floats:
        """Of the log posterior in the estimated parameters: the data's information and the priors'."""
        tying = self.tying(free)
        betas = beta_precision * np.eye(tying.shape[1] - len(self._rough))
        return tying.T @ information @ tying + block_diag(self.prior_precision, betas)

    def refit(self, score: Floats, information: Floats) -> Move:
        """One Newton step, with each β kept from 0 to 1."""
        sizes, tying = len(self._rough), self.tying(self.free)
        curvature = self.curvature(information, self.free)
        gradient = tying.T @ (score + np.append(self.prior_score, (0, 0)))
        step = _bounded_step(curvature, gradient, self.betas[: len(gradient) - sizes], self._beta_reach)
        distance = abs(float(step @ curvature @ step)) ** 0.5
        step = tying @ step / max(1, np.abs(step[:sizes]).max() / _LONGEST_STEP)
        self.log_shares += step[:sizes]
        betas_before = self.betas
        self._move_betas(step[sizes:])
        self._refit_roughness(np.linalg.inv(curvature)[:sizes, :sizes])
        return Move(np.append(step[:sizes], self.betas - betas_before), distance)

    def _move_betas(self, step: Floats) -> None:
        """On very thin data β can swing between two values for ever; each long swing halves the next."""
        if (step * self._last_beta_step < -(self._beta_reach**2) / 8).any():
            self._beta_reach /= 2
        self.betas, self._last_beta_step = np.clip(self.betas + step, 0, 1), step

    def _refit_roughness(self, covariance: np.ndarray) -> None:
        measured = np.trace(self._rough) - np.trace(self._rough @ covariance) / self.roughness
        squares = self.log_shares @ self._penalised() @ self.log_shares
        weight = priors.ROUGHNESS_WEIGHT
        self.roughness = float((squares + weight * priors.USUAL_ROUGHNESS) / (max(measured, 0) + weight))


def _departures_from_parabolas(lanes: Ints) -> tuple[Floats, Floats]:
    """The projection on what no parabola in each lane fits, and for each lane the unit vector of a U."""
    position, rough, bends = lane_positions(lanes), np.eye(len(lanes)), []
    for lane in np.unique(lanes):
        member = lanes == lane
        terms = min(3, int(member.sum()))
        basis, triangle = np.linalg.qr(position[:, None] ** np.arange(terms) * member[:, None])
        rough -= basis @ basis.T
        if terms == 3:
            bends.append(basis[:, 2] * np.sign(triangle[2, 2]))
    return rough, np.reshape(bends, (-1, len(lanes)))


def _bounded_step(curvature: Floats, gradient: Floats, betas: Floats, reach: float) -> Floats:
    """Hold each β that would leave its bounds at the bound, worst first, and solve for the rest again."""
    unbounded = np.full(len(gradient) - len(betas), np.inf)
    low = np.append(-unbounded, np.maximum(-betas, -reach))
    high = np.append(unbounded, np.minimum(1 - betas, reach))
    step, held = np.zeros(len(gradient)), np.zeros(len(gradient), bool)
    while True:
        rest = gradient[~held] - curvature[~held][:, held] @ step[held]
        step[~held] = np.linalg.solve(curvature[~held][:, ~held], rest)
        allowed = np.clip(step, low, high)
        worst = np.abs(step - allowed).argmax()
        if not abs(step[worst] - allowed[worst]) > 0:
            return step
        step[worst], held[worst] = allowed[worst], True
