"""Anderson acceleration of a fixed-point iteration.

Plain EM repeats x → step(x). On real data it creeps in some directions and swings to and fro in others.
Anderson's method remembers the last few steps, finds by least squares the mix of them whose moves most nearly
cancel, and goes on from that mix. Creeping is extrapolated and swinging is averaged away, by the same rule.
The fixed point is unchanged.
"""

from collections import deque

import numpy as np

from stylesize.arrays import Floats
from stylesize.tolerances import TINY

_MEMORY = 5
_RIDGE = 1e-3  # keeps the mix moderate when the remembered moves are nearly alike
_LONGEST_JUMP = 0.5  # beyond the plain step, in any one parameter


class AndersonMixing:
    """Give it each iteration's start and end; it returns where the next should start."""

    def __init__(self) -> None:
        self._ends: deque[Floats] = deque(maxlen=_MEMORY)
        self._moves: deque[Floats] = deque(maxlen=_MEMORY)

    def next_start(self, start: Floats, end: Floats, precision: Floats) -> Floats:
        """`precision` weighs each parameter's move, so that moves are compared in standard errors."""
        self._ends.append(end)
        self._moves.append(end - start)
        moves = np.array(self._moves)
        products = (moves * precision) @ moves.T
        ridge = np.diag(_RIDGE * np.diag(products) + TINY)
        mix = np.linalg.solve(products + ridge, np.ones(len(moves)))
        mixed = mix / mix.sum() @ np.array(self._ends)
        return end + np.clip(mixed - end, -_LONGEST_JUMP, _LONGEST_JUMP)
