"""The fitting order of the sizes of one range, and which of them are neighbours."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

from stylesize.sizes.labels import ONE_SIZE, Size, parse_sizes

_CUPS = ("AA", "A", "B", "C", "D", "DD", "DDD", "E", "F", "FF", "G", "GG", "H", "HH", "I", "J", "K")
_FITS = ("P", "S", "N", "B", "", "R", "M", "D", "L", "T", "MW", "W")
_LETTERS = ("letter", "romance letter")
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
    """The labels in fitting order, from small to large. A shopper swaps only neighbours in one lane.

    >>> arrange(["L", "XS", "M", "S"]).sizes
    ('XS', 'S', 'M', 'L')
    """
    sizes = parse_sizes(sorted(set(labels), key=natural_key))
    runs = [run for lane in _lanes(sizes) for run in _unbroken(lane, sizes)]
    ordered = [run for run in runs if not _are_codes([sizes[label] for label in run])]
    ordered = _with_children_first(ordered, sizes)
    placed = {label for run in ordered for label in run}
    rest = [label for label in sizes if label not in placed]
    lanes = ordered + [[label] for label in rest]
    return SizeOrder(
        sizes=tuple(label for lane in lanes for label in lane),
        lanes=tuple(number for number, lane in enumerate(lanes) for _ in lane),
        unordered=tuple(label for label in rest if sizes[label].scale != ONE_SIZE),
    )


def leads_into_letters(run: Sequence[Size]) -> bool:
    """Whether these are a child's ages, heights or chest sizes, after which school wear goes on to S."""
    if len(run) < 2 or any(size.lane for size in run):
        return False
    low, high = min(size.rank for size in run), max(size.top or size.rank for size in run)
    scales = {size.scale for size in run}
    if scales == {"number"}:
        return (low > 0 and 6 <= high <= 18) or (low <= 26 and 28 <= high <= 36) or 140 <= high <= 182
    return scales == {"age"} and high >= 9 * 12


def _with_children_first(runs: list[list[str]], sizes: dict[str, Size]) -> list[list[str]]:
    """10, 12, 14, 16, S, M is one run. Youth letters overlap the adults', so they only stand before them."""
    letters = next((run for run in runs if sizes[run[0]].scale in _LETTERS and not sizes[run[0]].lane), None)
    if letters is None:
        return runs
    children = [run for run in runs if leads_into_letters([sizes[label] for label in run])]
    youth = [run for run in runs if sizes[run[0]].scale == "letter YOUTH"]
    others = [run for run in runs if run is not letters and run not in children and run not in youth]
    if len(children) == 1 and sizes[letters[0]].rank <= 0:
        return [*youth, children[0] + letters, *others]
    return [*youth, *(run for run in runs if run not in youth)]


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
