"""One option for each store-style, so that together they earn most within the supply and the limits.

This is a multidimensional multiple-choice knapsack. The method of multipliers (an augmented Lagrangian)
solves it row by row: each row takes its best option at the resources' prices, and overuse raises a price.
"""

import numpy as np
from scipy import sparse

from stylesize.arrays import Floats, Ints
from stylesize.chain.search.runs import Resources
from stylesize.compiling import inner, kernel
from stylesize.planning.search.highs import Effort, new_highs, run_highs

_STIFFENING = 30.0  # over `pace` sweeps
_STIFFEST = 1e10
_FASTER_WHEN_STUCK = 3
_LARGEST_LOSS = 1e3  # what HiGHS is given, in any currency
# A resource's price against its upper and its lower limit before a row chooses, and how its use changes them.
_TERM_RECORD = np.dtype([(name, float) for name in ("over", "under", "stiffness", "weight")])


@kernel
def choose(
    earned: Floats, uses: Floats, resources: Resources, prices: Floats, stiffness: Floats, pace: int
) -> Ints:
    """The method of multipliers, row by row. `uses` is (rows, options, resources); `prices` are updated.

    A resource's price rises by its stiffness for each unit too many, even within a sweep, so that like stores
    do not all jump at once. For `pace` sweeps the stiffness falls and the prices settle. Then the prices are
    held, and it grows until everything fits.
    """
    picks, used = np.zeros(len(earned), np.int64), np.zeros(len(prices))
    for r in range(len(earned)):
        _move(used, resources.ids[r], uses[r, 0], 1.0)
    stiff, terms, factor, sweep = stiffness.copy(), np.empty(uses.shape[2], _TERM_RECORD), _STIFFENING, 0
    while factor < _STIFFEST:
        moved = misfit = False
        for i in range(len(prices)):
            stiff[i] = factor * stiffness[i]
        for turn in range(len(earned)):
            r = len(earned) - 1 - turn if sweep % 2 else turn
            _move(used, resources.ids[r], uses[r, picks[r]], -1.0)
            pick = _best_option(earned[r], uses[r], resources, r, used, prices, stiff, terms, picks[r])
            _move(used, resources.ids[r], uses[r, pick], 1.0)
            moved, picks[r] = moved or pick != picks[r], pick
        for i in range(len(prices)):
            over, under = used[i] - resources.high[i], used[i] - resources.low[i]
            misfit |= over > 0 or under < 0
            if sweep < pace:
                prices[i] = max(prices[i] + stiff[i] * over, 0.0) + min(prices[i] + stiff[i] * under, 0.0)
        if sweep >= pace and not (moved or misfit):
            break
        if sweep < pace:
            factor *= _STIFFENING ** (-1 / pace)
        else:
            speed = 1 if moved else _FASTER_WHEN_STUCK
            factor *= _STIFFENING ** (speed / pace)
        sweep += 1
    return picks


@inner
def _move(used: Floats, index: Ints, uses: Floats, sign: float) -> None:
    for d in range(len(index)):
        used[index[d]] += sign * uses[d]


@inner
def _best_option(
    earned: Floats,
    uses: Floats,
    resources: Resources,
    r: int,
    used: Floats,
    price: Floats,
    stiff: Floats,
    terms: np.ndarray,
    present: int,
) -> int:
    """An option is charged price² / (2 × stiffness) for each resource, at the price it would bring about."""
    for d in range(uses.shape[1]):
        i, term = resources.ids[r, d], terms[d]
        term.over = price[i] + stiff[i] * (used[i] - resources.high[i])
        term.under = price[i] + stiff[i] * (used[i] - resources.low[i])
        term.stiffness, term.weight = stiff[i], 0.5 / stiff[i]
    best, best_merit = present, -np.inf
    for option in range(len(earned)):
        merit = earned[option]
        if merit == -np.inf:
            continue
        for d in range(uses.shape[1]):
            term = terms[d]
            rise = term.stiffness * uses[option, d]
            charge = max(term.over + rise, 0.0) + min(term.under + rise, 0.0)
            merit -= charge * charge * term.weight
        if merit > best_merit or (merit == best_merit and option == present):
            best, best_merit = option, merit
    return best


def choose_exactly(earned: Floats, uses: Floats, resources: Resources) -> Ints | None:
    """The same choice as an integer program, for a handful of rows. None if no choice fits."""
    row, option = np.nonzero(earned > -np.inf)
    count, rows, limits = len(row), len(earned), len(resources.high)
    entries = np.column_stack([uses[row, option], np.ones(count)])
    places = np.column_stack([resources.ids[row], limits + row])
    starts = np.arange(0, entries.size + 1, entries.shape[1])
    matrix = sparse.csr_array((entries.ravel(), places.ravel(), starts), shape=(count, limits + rows))
    matrix.eliminate_zeros()
    loss = earned.max(axis=1)[row] - earned[row, option]
    highs, none, ones = new_highs(), np.empty(0, dtype=np.int32), np.ones(count)
    low, high = np.append(resources.low, np.ones(rows)), np.append(resources.high, np.ones(rows))
    highs.addRows(len(low), low, high, 0, none, none, np.empty(0))
    highs.addCols(
        count,
        _LARGEST_LOSS * loss / (loss.max(initial=0) or 1),
        np.zeros(count),
        ones,
        matrix.nnz,
        matrix.indptr[:-1],
        matrix.indices,
        matrix.data,
    )
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), ones.astype(np.uint8))
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    highs.setOptionValue("presolve", "off")
    solution = run_highs(highs, Effort(nodes=50))[1]
    return None if solution is None else option[solution > 0.5]
