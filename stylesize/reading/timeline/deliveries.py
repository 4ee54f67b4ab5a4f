"""What a period opened with, where only its closing stock is known or deliveries came as it started."""

import numpy as np

from stylesize.arrays import Bools, Ints
from stylesize.cores import on_two_threads
from stylesize.reading.timeline.cells import PanelCells

_AS_IF_THERE = 0.8  # deliveries that sell this well against stock already there came at the start


def with_opening_worked_back(cells: PanelCells, where: Bools) -> PanelCells:
    """In these stores and periods, the opening stock is the closing stock plus sales, less receipts."""
    return cells.having(
        "opening", np.where(cells.looked_up(where), _available(cells), cells.units("opening"))
    )


def are_delivered_at_start(batches: list[PanelCells], counted_twice: Bools) -> bool:
    """Whether sizes that came back into stock sold as often as sizes that were there all period.

    `counted_twice` marks the stores and periods with a count at both ends.
    """
    tallies = np.hstack(on_two_threads(lambda cells: _tallies(cells, counted_twice), batches))
    store, item, held, held_and_sold, restocked, restocked_and_sold, oversold = tallies
    if not restocked_and_sold.any():
        return bool(oversold.any())
    # The probability of a sale in a period: the usual one, scaled for the item and then for the store.
    probability = np.full(len(held), held_and_sold.sum() / max(held.sum(), 1))
    for group in (item, store):
        seen, fitted = np.bincount(group, held_and_sold), np.bincount(group, probability * held)
        probability = np.minimum(probability * ((seen + 1) / (fitted + 1))[group], 1)
    foreseen = probability @ restocked
    return bool(restocked_and_sold.sum() >= _AS_IF_THERE * foreseen - np.sqrt(foreseen))


def _tallies(cells: PanelCells, counted_twice: Bools) -> Ints:
    """By line: its store and item, and its periods of each kind."""
    known, opening, sold = cells.looked_up(counted_twice), cells.figures["opening"], cells.figures["sold"]
    held, restocked = known & (opening > 0), known & (opening == 0) & (_available(cells) > 0)
    kinds = held, held & (sold > 0), restocked, restocked & (sold > 0), known & (sold > opening)
    return np.array([cells.store, cells.item, *map(cells.by_line, kinds)], np.int32)


def _available(cells: PanelCells) -> Ints:
    return np.maximum(cells.units("closing") + cells.units("sold") - cells.units("received"), 0)
