"""The sizes that each style is made in, where no product table says.

A style is made in the sizes that the files list for it, and in those between. Its run then reaches outward
over the range's common sizes for as long as chance could explain that none of them was seen. Sightings are
taken as Poisson, so a stretch in which three were to be expected goes unseen one time in twenty.

A gap in a run is usually a size that sold out before the files begin. One that lasts for a season, in every
store and through all its deliveries, is a size that the style does not come in.
"""

import numpy as np

from stylesize.arrays import Bools, Floats, Ints

_WOULD_HAVE_SHOWN = 3
_WOULD_SURELY_HAVE_SHOWN = 10
_LASTING_DAYS = 84


def inferred_sizes(seen: Ints, listed: Bools, lanes: Ints, days_seen: Ints) -> Bools:
    """By style and size in fitting order. `seen` counts the sightings, which span a style's `days_seen`."""
    by_style, total = seen.sum(axis=1), max(seen.sum(), 1)
    is_common = by_style @ listed >= 0.5 * total
    missed = np.where(listed, 0, np.outer(by_style, seen.sum(axis=0)) / total)
    # A style that lacks a common size for certain has a run of its own: nothing says it has other lanes.
    may_be_usual = ~(is_common & (missed >= _WOULD_HAVE_SHOWN)).any(axis=1, keepdims=True)
    made = listed.copy()
    for lane in np.unique(lanes):
        own = lanes == lane
        run = listed[:, own]
        plausible = is_common[own] & (_missed_on_the_way(run, missed[:, own]) < _WOULD_HAVE_SHOWN)
        made[:, own] = _with_gaps_filled(run) | (plausible & (run.any(axis=1, keepdims=True) | may_be_usual))
    return made & ~((missed >= _WOULD_SURELY_HAVE_SHOWN) & (days_seen >= _LASTING_DAYS)[:, None])


def days_spanned(style: Ints, opens: Ints, closes: Ints, edges: Ints, styles: int) -> Ints:
    """By style, the days from the start of its first period to the end of its last.

    Each stretch of a style `opens` and `closes` with a period, and `edges` bound the periods.
    """
    first, last = np.full(styles, len(edges) - 1), np.full(styles, -1)
    np.minimum.at(first, style, opens.astype(first.dtype))
    np.maximum.at(last, style, closes.astype(last.dtype))
    return np.maximum(edges[last + 1] - edges[first], 0)


def _missed_on_the_way(run: Bools, missed: Floats) -> Floats:
    """For a size beyond the run, the sightings expected from the run's end up to it; inside, its own."""
    started, unfinished = _reach(run)
    below = np.cumsum((missed * ~started)[:, ::-1], axis=1)[:, ::-1]
    above = np.cumsum(missed * ~unfinished, axis=1)
    return np.where(started & unfinished, missed, np.maximum(below, above))


def _reach(run: Bools) -> tuple[Bools, Bools]:
    """Whether a listed size lies at or below each size, and whether one lies at or above it."""
    return np.maximum.accumulate(run, axis=1), np.maximum.accumulate(run[:, ::-1], axis=1)[:, ::-1]


def _with_gaps_filled(run: Bools) -> Bools:
    """A size between two others is made, unless the style skips every other one: it has no half sizes."""
    between = np.logical_and(*_reach(run))
    skips = (run.sum(axis=1) >= 3) & ~(run[:, 1:] & run[:, :-1]).any(axis=1)
    skips &= between.sum(axis=1) == 2 * run.sum(axis=1) - 1
    return np.where(skips[:, None], run, between)
