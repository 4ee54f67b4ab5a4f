"""Pairwise exchange: move a unit from the store that would miss it least to the one where it adds most.

Marginal allocation never takes a unit back, though the sizes sent beside it later may have lowered its worth.
This corrects that at a small share of a full search's cost. It knows no rules and no packs.
"""

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.search.runs import Rows, earnings
from stylesize.compiling import inner, kernel
from stylesize.planning.expected_sales.overflow import SIZE_RECORD
from stylesize.tolerances import ROUNDING

_TRIES_PER_ROW = 3  # deep stock could take many more, for next to nothing


@kernel
def exchange(rows: Rows, runs: Ints, earned: Floats, last_gain: Floats) -> None:
    """Update one style's `runs` and what they have `earned` in place.

    `last_gain` is what a further unit of each row and size would add when `fill` last looked. Gains only
    fall, so most rows need no second look.
    """
    count, sizes = runs.shape
    flows, loss, gain = np.empty(sizes, SIZE_RECORD), np.empty(count), np.empty(count)
    for k in range(sizes):
        for r in range(count):
            loss[r], gain[r] = -_change(rows, runs, earned, r, k, -1, flows), last_gain[r, k]
        for _ in range(_TRIES_PER_ROW * count):
            source, receiver = int(loss.argmin()), int(gain.argmax())
            if gain[receiver] <= loss[source] + ROUNDING:
                break
            hoped, gain[receiver] = gain[receiver], _change(rows, runs, earned, receiver, k, 1, flows)
            if receiver == source:
                gain[receiver] = -np.inf
            elif gain[receiver] >= hoped:
                runs[source, k] -= 1
                runs[receiver, k] += 1
                earned[source] -= loss[source]
                earned[receiver] += gain[receiver]
                gain[source], loss[receiver] = loss[source], gain[receiver]
                loss[source] = -_change(rows, runs, earned, source, k, -1, flows)


@inner
def _change(rows: Rows, runs: Ints, earned: Floats, r: int, k: int, units: int, flows: np.ndarray) -> float:
    """What `units` more of a size add to a row's earnings; minus infinity if it has none to give."""
    if runs[r, k] + units < 0:
        return -np.inf
    runs[r, k] += units
    change = earnings(rows, r, runs[r], flows) - earned[r]
    runs[r, k] -= units
    return change
