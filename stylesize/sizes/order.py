"""The fitting order of the sizes of one range, and which of them are neighbours."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

from stylesize.sizes.labels import ONE_SIZE, Size, parse_sizes

_CUPS = ("AA", "A", "B", "C", "D", "DD", "DDD", "E", "F", "FF", "G", "GG", "H", "HH", "I", "J", "K")
_FITS = ("P", "S", "N", "B", "", "R", "M", "D", "L", "T", "MW", "W")
_FAR_STEPS = 4  # sizes further apart than this many usual steps are no substitutes


@dataclass(frozen=True)
class SizeOrder:
    """Consecutive `sizes` are neighbours when their `lanes` are equal. `unordered` ones have none."""

    sizes: tuple[str, ...]
    lanes: tuple[int, ...]
    unordered: tuple[str, ...]


def natural_key(text: str) -> tuple[list[str], str]:
    """Sorts B2 before B10."""
    parts = re.split(r"([0-9]+)", text.casefold())
    return [part.zfill(24) if i % 2 else part for i, part in enumerate(parts)], text


def arrange(labels: Iterable[str]) -> SizeOrder:
    sizes = parse_sizes(sorted(set(labels), key=natural_key))
    runs = [run for lane in _lanes(sizes) for run in _unbroken(lane, sizes)]
    ordered = [run for run in runs if not _are_codes([sizes[label] for label in run])]
    placed = {label for run in ordered for label in run}
    rest = [label for label in sizes if label not in placed]
    lanes = ordered + [[label] for label in rest]
    return SizeOrder(
        sizes=tuple(label for lane in lanes for label in lane),
        lanes=tuple(number for number, lane in enumerate(lanes) for _ in lane),
        unordered=tuple(label for label in rest if sizes[label].scale != ONE_SIZE),
    )


def restart_of(ranks: Iterable[float]) -> float | None:
    """Children's shoes run up to 13.5 and start again at 1. This is the run's first size, if it does."""
    values = sorted(set(ranks))
    if len(values) < 3 or values[0] not in (1, 1.5) or values[-1] not in (13, 13.5):
        return None
    after_gaps = [high for low, high in pairwise(values) if high - low > 1]
    return after_gaps[0] if len(after_gaps) == 1 else None


def _lanes(sizes: dict[str, Size]) -> list[list[str]]:
    lanes = defaultdict(list)
    overlapping = {size.scale for size in sizes.values() if _overlaps_singles(size, sizes.values())}
    for label, size in sizes.items():
        if size.has_order:
            is_apart = size.top is not None and size.scale in overlapping
            lanes[size.scale, _lane_rank(size), is_apart].append(label)
    return [lanes[key] for key in sorted(lanes)]


def _lane_rank(size: Size) -> tuple[int, str]:
    known = _CUPS if size.scale == "bra" else _FITS
    return known.index(size.lane) if size.lane in known else len(known), size.lane


def _overlaps_singles(size: Size, others: Iterable[Size]) -> bool:
    """S/M beside S and M must not come between them."""
    return size.top is not None and any(
        other.top is None and other.scale == size.scale and size.rank <= other.rank <= size.top
        for other in others
    )


def _unbroken(labels: list[str], sizes: dict[str, Size]) -> list[list[str]]:
    """One lane's labels in order, cut where the numbers jump."""
    is_number = sizes[labels[0]].scale.startswith("number")
    ranks = {label: sizes[label].rank for label in labels}
    if is_number and (first := restart_of(ranks.values())):
        ranks = {label: rank + 13 * (rank < first) for label, rank in ranks.items()}
    labels = sorted(labels, key=lambda label: (ranks[label], sizes[label].top or 0))
    steps = [ranks[b] - ranks[a] for a, b in pairwise(labels)]
    if not is_number or not any(steps):
        return [labels]
    far = _FAR_STEPS * median_low(step for step in steps if step)
    runs = [labels[:1]]
    for label, step in zip(labels[1:], steps, strict=True):
        if step > far:
            runs.append([])
        runs[-1].append(label)
    return runs


def _are_codes(run: list[Size]) -> bool:
    """Real sizes from 61 to 99 are centimetres in steps of 4, 5 or 6. Others are a retailer's own codes."""
    if not all(size.scale == "number" and size.top is None and 60 < size.rank < 100 for size in run):
        return False
    return any(all((b.rank - a.rank) % step for step in (4, 5, 6)) for a, b in pairwise(run))
