"""The runs worth considering for each store-style, when its units are charged the prices of what they use.

This is the pricing step of column generation, done by hill climbing: add, drop or shift units, change
cartons, and repair the result until it keeps the style's rules. The best runs met on the way are the row's
options.
"""

from typing import NamedTuple

import numpy as np

from stylesize.arrays import Bools, Floats, Ints
from stylesize.chain.search.runs import Rows, add_cartons, copy, earnings, packed, repair, stride
from stylesize.compiling import inner, kernel
from stylesize.planning.expected_sales.overflow import SIZE_RECORD

_HASH = 1_000_003
_ADD_UNITS = 0
_WAYS_TO_ADD_CARTONS = 3
_BESIDE_LOOSE, _FOR_SOME_LOOSE, _FOR_ALL_LOOSE = range(_WAYS_TO_ADD_CARTONS)
_KEPT_SHARES = (0.0, 0.5, 0.75, 1.0)
_CLIMBS_PER_ROW, _STARTING_RUNS = 12, 16  # what the pool has room for, besides the runners-up
_NEAR_EVERY = 3  # every third option is one move from the present run


class Reach(NamedTuple):
    """How hard to look: the options kept, the runners-up also climbed from, and how far a unit moves."""

    options: int
    patience: int
    sizes: int


class _Pool(NamedTuple):
    """The distinct runs tried for one row, hashed in `key`. `merit` is earnings less the prices.

    `tried` holds one number, how many there are: a tuple's own fields cannot change.
    """

    runs: Ints
    key: Ints
    earned: Floats
    merit: Floats
    done: Bools
    tried: Ints
    trial: Ints
    flows: np.ndarray
    prices: Floats
    most: Ints


@kernel
def list_options(rows: Rows, present: Ints, prices: Floats, most: Ints, reach: Reach) -> tuple[Ints, Floats]:
    """Runs (rows, options, ...) and their earnings, minus infinity in unused places.

    The first is the present run and the second the least that the rules allow. Some are the best of those
    one move from the present, and the rest the best found by climbing.
    """
    (count, width), sizes = present.shape, rows.cells.shape[1]
    runs, earned = np.zeros((count, reach.options, width), np.int64), np.full((count, reach.options), -np.inf)
    room = _moves(rows, reach) * (reach.patience + _CLIMBS_PER_ROW) + _STARTING_RUNS
    tried, key, done = np.empty((room, width), np.int64), np.empty(room, np.int64), np.empty(room, np.bool_)
    earnings_tried, merits = np.empty(room), np.empty(room)
    tally, trial = np.zeros(1, np.int64), np.empty(width, np.int64)
    flows = np.empty(sizes, SIZE_RECORD)
    for r in range(count):
        pool = _Pool(tried, key, earnings_tried, merits, done, tally, trial, flows, prices[r], most[r])
        fixed = _start(rows, r, pool, present[r])
        if pool.tried[0]:
            _look_around(rows, r, pool, 0, reach, False)
        near = pool.tried[0]
        _try_cartons(rows, r, pool, present[r])
        _climb(rows, r, pool, reach)
        _keep_best(pool, fixed, near, runs[r], earned[r])
    return runs, earned


@inner
def _start(rows: Rows, r: int, pool: _Pool, present: Ints) -> int:
    pool.tried[0] = 0
    copy(present, pool.trial)
    _try(rows, r, pool)
    for i in range(len(present)):
        pool.trial[i] = 0
    _try(rows, r, pool)
    return pool.tried[0]


@inner
def _try(rows: Rows, r: int, pool: _Pool) -> int:
    """Repair and value `pool.trial`. Returns its place in the pool, or -1."""
    trial, count, key = pool.trial, pool.tried[0], 0
    if count == len(pool.key) or not repair(rows, r, trial, pool.most):
        return -1
    for units in trial:
        key = key * _HASH + units
    for place in range(count):
        if pool.key[place] == key:
            return place
    copy(trial, pool.runs[count])
    pool.key[count], pool.done[count], pool.tried[0] = key, False, count + 1
    pool.earned[count] = earnings(rows, r, trial, pool.flows)
    pool.merit[count] = pool.earned[count] - _charge(pool.prices, trial)
    return count


@inner
def _charge(prices: Floats, run: Ints) -> float:
    charge = 0.0
    for k in range(len(prices)):
        charge += prices[k] * run[k]
    return charge


@inner
def _try_cartons(rows: Rows, r: int, pool: _Pool, present: Ints) -> None:
    """About as many units as now, in cartons of one type, with and without the present units as a floor."""
    sizes, total = len(pool.most), 0
    for k in range(sizes):
        total += present[k]
    for pack in range(len(rows.types)):
        carton = 0
        for k in range(sizes):
            carton += rows.types[pack, k]
        for keep_present in (False, True):
            for cartons in (total // carton, total // carton + 1):
                for i in range(len(present)):
                    pool.trial[i] = present[i] if keep_present and i < sizes else 0
                pool.trial[sizes + pack] = cartons
                _try(rows, r, pool)


@inner
def _climb(rows: Rows, r: int, pool: _Pool, reach: Reach) -> None:
    patience = reach.patience
    while pool.tried[0] < len(pool.key):
        best = _best_not_done(pool, pool.tried[0])
        if best < 0:
            return
        for place in range(pool.tried[0]):
            if pool.done[place] and pool.merit[place] >= pool.merit[best]:
                patience -= 1
                break
        if patience < 0:
            return
        _look_around(rows, r, pool, best, reach, True)


@inner
def _best_not_done(pool: _Pool, among: int) -> int:
    best = -1
    for place in range(among):
        if not pool.done[place] and (best < 0 or pool.merit[place] > pool.merit[best]):
            best = place
    return best


@inner
def _look_around(rows: Rows, r: int, pool: _Pool, start: int, reach: Reach, follow: bool) -> None:
    """Try every move. If told to `follow`, go on from each one that gains, twice as far."""
    centre = start
    for move in range(_moves(rows, reach)):
        times = 1
        while _moved(rows, r, pool.runs[centre], pool.trial, move, times, reach.sizes):
            place = _try(rows, r, pool)
            if not follow or place < 0 or pool.done[place] or pool.merit[place] <= pool.merit[centre]:
                break
            centre, times = place, 2 * times
    pool.done[start] = True


@inner
def _moves(rows: Rows, reach: Reach) -> int:
    """Moves are numbered: each size's in turn, and then each pack type's."""
    types, sizes = rows.types.shape
    return sizes * _moves_per_size(reach.sizes) + types * (types + _WAYS_TO_ADD_CARTONS)


@inner
def _moves_per_size(reach: int) -> int:
    """One that adds, and one for each size within reach, the size itself included."""
    return 1 + (2 * reach + 1)


@inner
def _moved(rows: Rows, r: int, run: Ints, trial: Ints, move: int, times: int, reach: int) -> bool:
    """Put a move's result in `trial`: add to a size, take from it, or shift from it to one within reach."""
    sizes, kinds = rows.types.shape[1], _moves_per_size(reach)
    if move >= sizes * kinds:
        return _repacked(rows, run, trial, move - sizes * kinds, times)
    k, kind = divmod(move, kinds)
    amount = times * stride(rows, r, k)
    copy(run, trial)
    if kind == _ADD_UNITS:
        trial[k] += amount
        return True
    target = k - reach + (kind - 1)
    if not (0 <= target < sizes and run[k] > packed(rows, run, k)):
        return False
    trial[k] -= amount
    if trial[k] < rows.cells[r, k].least:
        trial[k] = 0
    if target != k:
        trial[target] += run[k] - trial[k]
    return True


@inner
def _repacked(rows: Rows, run: Ints, trial: Ints, move: int, times: int) -> bool:
    """Take cartons out, swap their type, or add some: beside the loose units, or for some or all of them."""
    types, sizes = rows.types.shape
    pack, kind = divmod(move, types + _WAYS_TO_ADD_CARTONS)
    copy(run, trial)
    if kind < types:  # it names the type to swap to
        add_cartons(rows, trial, pack, -times)
        if kind != pack:
            add_cartons(rows, trial, kind, times)
        return trial[sizes + pack] >= 0
    way = kind - types
    if way == _BESIDE_LOOSE:
        add_cartons(rows, trial, pack, times)
    else:
        trial[sizes + pack] += times  # `repair` then raises each size to what the cartons hold
    if way == _FOR_ALL_LOOSE:
        for k in range(sizes):
            trial[k] = 0
    return True


@inner
def _keep_best(pool: _Pool, fixed: int, near: int, runs: Ints, earned: Floats) -> None:
    for place in range(pool.tried[0]):
        pool.done[place] = False
    for option in range(min(len(earned), pool.tried[0])):
        place = -1
        if option < fixed:
            place = option
        elif option % _NEAR_EVERY == 0:
            place = _best_not_done(pool, near)
        if place < 0:
            place = _best_not_done(pool, pool.tried[0])
        copy(pool.runs[place], runs[option])
        earned[option], pool.done[place] = pool.earned[place], True


@kernel
def merits_with_pack(
    rows: Rows, present: Ints, loose: Ints, prices: Floats, most: Ints, packs: Ints
) -> Floats:
    """What each row could earn, less the prices, with each of `packs` as its last pack type. (packs, rows)

    The new cartons replace all or some of the `present` ones, and are topped up to the best all-`loose` run.
    """
    sizes, width = rows.cells.shape[1], present.shape[1]
    merits, flows = np.full((len(packs), len(present)), -np.inf), np.empty(sizes, SIZE_RECORD)
    base, trial = np.empty(width, np.int64), np.empty(width, np.int64)
    for p in range(len(packs)):
        copy(packs[p], rows.types[-1])
        for r in range(len(present)):
            before = -1
            for share in _KEPT_SHARES:
                kept = _kept(present[r], base, sizes, share)
                if kept == before:
                    continue
                for topped_up in (False, True):
                    for k in range(sizes):
                        base[k] = loose[r, k] if topped_up else 0
                    found = _best_count(rows, r, base, present[r], trial, prices[r], most[r], flows)
                    merits[p, r] = max(merits[p, r], found)
                before = kept
    return merits


@inner
def _kept(present: Ints, base: Ints, sizes: int, share: float) -> int:
    cartons = 0
    for i in range(sizes, len(present)):
        base[i] = int(present[i] * share)
        cartons += base[i]
    return cartons


@inner
def _best_count(
    rows: Rows, r: int, base: Ints, present: Ints, trial: Ints, prices: Floats, most: Ints, flows: np.ndarray
) -> float:
    """Walk the number of cartons of the last type down, then up, from about the present number of units."""
    missing = carton = 0
    for k in range(len(most)):
        missing += present[k] - packed(rows, base, k)
        carton += rows.types[-1, k]
    best, first = -np.inf, max(missing // carton, 1)
    for way in (-1, 1):
        cartons = first if way < 0 else first + 1
        while cartons > 0:
            copy(base, trial)
            trial[-1] = cartons
            if not repair(rows, r, trial, most):
                break
            merit = earnings(rows, r, trial, flows) - _charge(prices, trial)
            if merit <= best:
                break
            step = 1 + cartons // 16  # longer where there are many
            best, cartons = merit, cartons + way * step
    return best
