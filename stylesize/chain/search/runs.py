"""A run is what one store gets of one style: its units by size, and then its cartons by pack type.

Units that no carton holds are loose. A run earns its expected sales, with rival styles held fixed.
"""

import math
from typing import NamedTuple

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.compiling import inner
from stylesize.planning.expected_sales.overflow import sell_run

CELL_RECORD = np.dtype(
    [(name, float) for name in ("own", "up", "down")]  # demand by channel
    + [(name, float) for name in ("own_worth", "up_worth", "down_worth")]  # of a sale through each
    + [("on_hand", float)]
    + [(name, np.int64) for name in ("lowest", "least", "highest")]
    + [(name, bool) for name in ("core", "fringe")],
    align=True,
)
STYLE_RECORD = np.dtype(
    [
        ("cost", float),
        ("spread", float),
        ("style_least", np.int64),
        ("style_most", np.int64),
        ("must_order", bool),
    ],
    align=True,
)


class Rows(NamedTuple):
    """Store-styles: a STYLE_RECORD for each, and a CELL_RECORD for each of its sizes.

    The rules among their fields are those of `Limits`. `types` is pack types by sizes.
    """

    styles: np.ndarray
    cells: np.ndarray
    step: int
    types: Ints
    handling: float


class Resources(NamedTuple):
    """What rows compete for. Row r uses weight[r, d] × (units @ per_size[d]) of resource `ids[r, d]`.

    Its first resources are the supply of each size; the rest are its store's limits on totals.
    """

    ids: Ints
    weight: Floats
    per_size: Floats
    low: Floats
    high: Floats

    def uses(self, units: Ints) -> Floats:
        """From (rows, options, sizes) to (rows, options, each row's resources)."""
        if len(self.per_size) == units.shape[2]:  # only the supply
            return units.astype(float)
        return (units.astype(float) @ self.per_size.T) * self.weight[:, None]

    def summed(self, by_row: Floats) -> Floats:
        """From each row's resources to the block's."""
        return np.bincount(self.ids.ravel(), by_row.ravel(), len(self.high)).astype(float)

    def used(self, units: Ints) -> Floats:
        """What the rows' units take of each resource."""
        return self.summed(self.uses(units[:, None]))

    def unit_prices(self, prices: Floats) -> Floats:
        """What a unit of each row and size is charged."""
        return (prices[self.ids] * self.weight) @ self.per_size

    def unused_worth(self, units: Ints, prices: Floats) -> float:
        """What these units leave of the resources, at their prices. A negative one is on a lower limit."""
        priced, limit = prices != 0, np.where(prices > 0, self.high, self.low)
        return float(prices[priced] @ (limit - self.used(units))[priced])


@inner
def earnings(rows: Rows, r: int, run: Ints, flows: np.ndarray) -> float:
    """Takings less the cost of the units and of handling the loose ones.

    `flows` is scratch space: a SIZE_RECORD for each size.
    """
    cells, style, sizes = rows.cells, rows.styles[r], rows.cells.shape[1]
    for k in range(sizes):
        cell, size = cells[r, k], flows[k]
        size.own, size.up, size.down, size.stock = cell.own, cell.up, cell.down, cell.on_hand + run[k]
    sell_run(flows, style.spread)
    earned = 0.0
    for k in range(sizes - 1, -1, -1):
        size = flows[k]
        if size.stock > 0 and size.shoppers > 0:
            spent = size.own * cells[r, k].own_worth
            if k > 0:
                spent += size.below.units * cells[r, k - 1].up_worth
            if k < sizes - 1:
                spent += size.above.units * cells[r, k + 1].down_worth
            earned += spent * (1 - size.unmet / size.shoppers)
        earned -= style.cost * run[k] + rows.handling * (run[k] - packed(rows, run, k))
    return earned


@inner
def packed(rows: Rows, run: Ints, k: int) -> int:
    """The units of size `k` that the run's cartons hold."""
    units, sizes = 0, rows.types.shape[1]
    for pack in range(len(rows.types)):
        units += run[sizes + pack] * rows.types[pack, k]
    return units


@inner
def stride(rows: Rows, r: int, k: int) -> int:
    """The smallest change worth trying: a third of demand's standard deviation, in whole order multiples."""
    return max(1, int(math.sqrt(rows.cells[r, k].own) / 3) // rows.step) * rows.step


@inner
def copy(source: Ints, target: Ints) -> None:
    """Element by element, as slice assignment would allocate."""
    for i in range(len(source)):
        target[i] = source[i]


@inner
def add_cartons(rows: Rows, run: Ints, pack: int, cartons: int) -> None:
    """Add cartons of one type and the units in them; a negative number takes them out."""
    sizes = rows.types.shape[1]
    run[sizes + pack] += cartons
    for k in range(sizes):
        run[k] += cartons * rows.types[pack, k]


@inner
def repair(rows: Rows, r: int, run: Ints, most: Ints) -> bool:
    """Add loose units until the run keeps the style's rules. False if `most` of each size is too few."""
    cells, style, sizes, has_fringe, total = rows.cells, rows.styles[r], len(most), False, 0
    for k in range(sizes):
        run[k] = max(run[k], cells[r, k].lowest, packed(rows, run, k))
        has_fringe |= run[k] > 0 and cells[r, k].fringe
    for k in range(sizes):
        if run[k] > 0 or (has_fringe and cells[r, k].core):
            to_next_multiple = -run[k] % rows.step if rows.step > 1 else 0
            run[k] = max(run[k] + to_next_multiple, cells[r, k].least)
            if run[k] > min(cells[r, k].highest, most[k]):
                return False
        total += run[k]
    while total < style.style_least and (total or style.must_order):
        added = _deepen(rows, r, run, most, style.style_least - total)
        if not added:
            return False
        total += added
    return total <= style.style_most


@inner
def _deepen(rows: Rows, r: int, run: Ints, most: Ints, missing: int) -> int:
    """Add to the size with the most demand for each unit that it holds. Returns the units added."""
    cells, sizes, lacks_core = rows.cells, len(most), False
    for k in range(sizes):
        lacks_core |= cells[r, k].core and run[k] == 0
    best, best_need, added = 0, -1.0, 0
    for k in range(sizes):
        room = (min(cells[r, k].highest, most[k]) - run[k]) // rows.step * rows.step
        half_its_share = missing // (2 * sizes) // rows.step * rows.step
        more = max(min(half_its_share, room), rows.step, cells[r, k].least - run[k])
        need = cells[r, k].own / (cells[r, k].on_hand + run[k] + more)
        if more <= room and need > best_need and not (lacks_core and cells[r, k].fringe):
            best, best_need, added = k, need, more
    run[best] += added
    return added
