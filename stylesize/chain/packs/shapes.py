"""Pack types worth considering: cartons shaped like a curve, like some size runs, or like another carton."""

import itertools
import math
from collections import Counter

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.problem import Packs
from stylesize.planning import split_units
from stylesize.tolerances import ROUNDING

Pack = tuple[int, ...]
Types = tuple[Pack, ...]
_MOST_NEIGHBOURS = 130
_SHAPES_BOXED = 24
_CLOSE_CALLS = 4  # sizes on either side of the cut between rounding up and down


def commonest_packs(shapes: Floats | Ints, carton_size: int, most: int) -> list[Pack]:
    """The cartons that these rows of sizes most often round to."""
    counts = Counter(tuple(split_units(carton_size, shape).tolist()) for shape in shapes if shape.any())
    return sorted(counts, key=lambda pack: (-counts[pack], pack))[:most]


def roundings(curve: Floats, carton_size: int) -> list[Pack]:
    """Cartons with each size's exact share rounded up or down, largest remainders first."""
    exact = curve / curve.sum() * carton_size
    whole = np.floor(exact + ROUNDING).astype(np.int64)
    ranked, spare = np.argsort(whole - exact, kind="stable"), carton_size - int(whole.sum())
    sure = max(0, spare - _CLOSE_CALLS)
    whole[ranked[:sure]] += 1
    close = [k for k in ranked[sure : spare + _CLOSE_CALLS] if exact[k] > whole[k]]
    ups = itertools.combinations(close, spare - sure)
    return [tuple((whole + np.isin(np.arange(len(whole)), up)).tolist()) for up in ups]


def complementary(units: Ints, packs: Packs) -> Types:
    """Types that together follow these units by size. They use up a supply that no one ratio fits."""
    if not units.any():
        return ()
    dealt = np.repeat(np.arange(len(units)), split_units(packs.carton_size * packs.most_types, units))
    hands = (
        np.bincount(dealt[hand :: packs.most_types], minlength=len(units)) for hand in range(packs.most_types)
    )
    return tuple(sorted({tuple(hand.tolist()) for hand in hands}))


def fullest_pack(loose: Ints, carton_size: int) -> tuple[Pack, Ints] | None:
    """The type that boxes up most of these loose runs, and its cartons for each. None if all are small."""
    enough = np.flatnonzero(loose.sum(axis=1) >= carton_size)
    if not len(enough):
        return None
    shapes = loose[enough[:: math.ceil(len(enough) / _SHAPES_BOXED)]]
    packs = np.unique([split_units(carton_size, shape) for shape in shapes], axis=0)

    def cartons(pack: Ints) -> Ints:
        return (loose[:, pack > 0] // pack[pack > 0]).min(axis=1)

    best = max(packs, key=lambda pack: cartons(pack).sum())
    return tuple(best.tolist()), cartons(best)


def neighbours(pack: Pack) -> list[Pack]:
    """The pack with one unit moved to another size, nearest sizes first."""
    unit = np.eye(len(pack), dtype=np.int64)
    moves = [(old, new) for old, new in itertools.permutations(range(len(pack)), 2) if pack[old]]
    moves.sort(key=lambda move: abs(move[0] - move[1]))
    return [tuple((pack - unit[old] + unit[new]).tolist()) for old, new in moves[:_MOST_NEIGHBOURS]]


def exchanges(types: Types, most: int) -> list[Types]:
    """The sets in which two types swap a unit of different sizes, nearest sizes first."""
    grid, found = np.array(types), []
    for first, second in itertools.combinations(range(len(types)), 2):
        held = itertools.product(np.flatnonzero(grid[first]), np.flatnonzero(grid[second]))
        found += [(abs(gives - gets), first, second, gives, gets) for gives, gets in held if gives != gets]
    designs = []
    for _, first, second, gives, gets in sorted(found)[:most]:
        swapped = grid.copy()
        swapped[first, [gives, gets]] += -1, 1
        swapped[second, [gives, gets]] += 1, -1
        designs.append(tuple(map(tuple, swapped.tolist())))
    return [design for design in designs if len(set(design)) == len(types)]
