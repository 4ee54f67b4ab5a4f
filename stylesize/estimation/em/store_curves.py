"""Each store's departure from the chain's size curve, shrunk as far as the data warrants.

This is a random-effects model, fitted by penalised quasi-likelihood. A store's score and information are
treated as a normal measurement of its departure. The scatter of all stores' measurements gives the variances,
and each store then gets its posterior mean: a large store keeps its own curve, a small one has nearly the
chain's.
"""

import numpy as np
from scipy.special import softmax

from stylesize.arrays import Floats, Ints
from stylesize.estimation.em.variance_components import VarianceComponents, lane_positions
from stylesize.tolerances import TINY


class StoreCurves:
    """`departure` is stores by sizes, in logs. It is normal, with two variances that the stores' sales set:
    one for a tilt toward small or large sizes, and one for each size on its own.
    """

    def __init__(self, stores: int, lanes: Ints) -> None:
        self.departure = np.zeros((stores, len(lanes)))
        tilt = lane_positions(lanes)
        self.spread = VarianceComponents(np.stack([np.eye(len(lanes)), np.outer(tilt, tilt)]))

    def curves(self, log_shares: Floats) -> Floats:
        """Stores by sizes: each store's shares, around the chain's."""
        return softmax(log_shares + self.departure, axis=1)

    def refit(self, score: Floats, information: Floats) -> None:
        """One Newton step from each store's score and information at its present curve."""
        if len(score) < 2 or not information.any():
            return
        at_chain = score + np.matvec(information, self.departure)
        self.spread.refit(at_chain, information)
        covariance = self.spread.covariance
        damping = np.linalg.inv(np.eye(len(covariance)) + information @ covariance)
        shrunk = np.matvec(damping, at_chain) @ covariance
        step = np.clip(shrunk - self.departure, -1, 1)
        moved = self.departure + step
        weight = np.diagonal(information, axis1=1, axis2=2) + TINY
        self.departure = moved - np.average(moved, axis=0, weights=weight)


def multinomial_information(units: Floats) -> Floats:
    """On log shares, from each store's expected units by size."""
    shares = units / np.maximum(units.sum(axis=1, keepdims=True), TINY)
    return units[:, :, None] * (np.eye(units.shape[1]) - shares[:, None, :])
