"""Which styles share a size range, judged by the sizes they come in.

Styles on different scales never do. On a numeric scale, a run that many styles share and that overlaps
the others little anchors a range of its own, and every style joins the anchor it fits best.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from stylesize.sizes.labels import OPAQUE, Size, parse_sizes
from stylesize.sizes.order import leads_into_letters, restart_of

_RARE = 0.05  # of a range's styles
_MANY_STYLES = 20
_TINY = 0.02  # of a scale's styles
_OTHER_SCALE = 10  # a jump in numbers that no single scale has


@dataclass(frozen=True)
class RunGroup:
    """`mixed` styles reach across several ranges, and would stretch any that they joined."""

    styles: tuple[int, ...]
    mixed: bool = False


@dataclass(frozen=True, order=True)
class _Run:
    low: float
    high: float
    in_twos: bool  # dresses go 36, 38, 40, 42 where shoes go 36, 37, 38

    @property
    def length(self) -> float:
        return self.high - self.low + 1

    def shared(self, other: "_Run") -> float:
        """Negative when the runs lie apart."""
        return min(self.high, other.high) - max(self.low, other.low) + 1

    def holds(self, other: "_Run") -> bool:
        return self.low <= other.low and other.high <= self.high

    def covers(self, other: "_Run") -> bool:
        return self.holds(other) and self.in_twos == other.in_twos

    def links(self, a: "_Run", b: "_Run") -> bool:
        a, b = sorted((a, b))
        covers = self.holds(a) and self.holds(b)
        between = a.low < self.low < b.low and a.high < self.high < b.high
        return (covers or between) and self.shared(a) > 0 and self.shared(b) > 0


def group_by_run(runs: Mapping[int, Collection[str]], *, same_shoppers: bool = False) -> list[RunGroup]:
    """Group styles, given each one's size labels. With `same_shoppers`, overlapping runs stay together."""
    sizes = parse_sizes({label for labels in runs.values() for label in labels})
    by_family: dict[tuple[str, bool], dict[int, list[Size]]] = defaultdict(dict)
    for style, labels in runs.items():
        own = [sizes[label] for label in labels]
        family = _main_family(own)
        by_family[family][style] = [size for size in own if _family(size) == family]
    groups = []
    for (scale, is_pair), styles in sorted(_with_strays_joined(by_family, runs, sizes).items()):
        if scale == OPAQUE:
            groups += _by_shared_labels(styles)
            continue
        for related in _related(styles) if is_pair or "(" in scale else [tuple(styles)]:
            if scale.startswith("number"):
                groups += _by_anchor({style: _ranks(styles[style]) for style in related}, same_shoppers)
            else:
                groups.append(RunGroup(related))
    return groups


def _related(styles: dict[int, list[Size]]) -> list[tuple[int, ...]]:
    """Styles that share no label stay apart where their labels would interleave: socks in S (35-38) and
    blouses in S (34/36), or socks in 35-38 and slippers in 36/37.
    """
    kinds: list[tuple[list[int], set[Size]]] = []
    for group in sorted(_by_shared_labels(styles), key=lambda group: -len(group.styles)):
        own = {size for style in group.styles for size in styles[style]}
        fitting = [kind for kind in kinds if not any(_clash(a, b) for a in own for b in kind[1])]
        if fitting:
            members, sizes = max(fitting, key=lambda kind: bool(_forms(kind[1]) & _forms(own)))
            members += group.styles
            sizes |= own
        else:
            kinds.append((list(group.styles), own))
    return [tuple(members) for members, _ in kinds]


def _clash(a: Size, b: Size) -> bool:
    if a.lane != b.lane:
        return False
    if a.top is not None and b.top is not None and a.scale.startswith("number"):
        return a.rank == b.rank or (a.rank < b.top and b.rank < a.top)
    return (a.rank, a.top) == (b.rank, b.top)


def _forms(sizes: set[Size]) -> set[str]:
    """How the labels are punctuated."""
    return {re.sub(r"\w", "", size.key) for size in sizes}


def _family(size: Size) -> tuple[str, bool]:
    return size.scale, size.top is not None


def _main_family(sizes: list[Size]) -> tuple[str, bool]:
    counts = Counter(map(_family, [size for size in sizes if size.has_order] or sizes))
    if counts["letter", False] > 1 and leads_into_letters([s for s in sizes if s.scale != "letter"]):
        return "letter", False
    return min(counts, key=lambda family: (-counts[family], family))


def _with_strays_joined(
    by_family: dict[tuple[str, bool], dict[int, list[Size]]],
    runs: Mapping[int, Collection[str]],
    sizes: dict[str, Size],
) -> dict[tuple[str, bool], dict[int, list[Size]]]:
    """A style seen only in XL/XXL belongs with the styles that run S, M, L, XL/XXL."""
    for scale, is_pair in list(by_family):
        if is_pair and (singles := by_family.get((scale, False))):
            known = {sizes[label].key for style in singles for label in runs[style]}
            pairs = by_family[scale, True]
            if all(size.key in known for own in pairs.values() for size in own):
                singles.update(by_family.pop((scale, True)))
    return by_family


def _by_shared_labels(styles: dict[int, list[Size]]) -> list[RunGroup]:
    keys = sorted({size.key for own in styles.values() for size in own})
    node = {key: number for number, key in enumerate(keys)}
    links = np.array([(node[own[0].key], node[size.key]) for own in styles.values() for size in own])
    _, component = connected_components(coo_array((np.ones(len(links)), links.T), (len(keys),) * 2))
    groups = defaultdict(list)
    for style, own in styles.items():
        groups[component[node[own[0].key]]].append(style)
    return [RunGroup(tuple(groups[number])) for number in sorted(groups)]


def _ranks(sizes: list[Size]) -> list[float]:
    return sorted({size.rank for size in sizes})


def _by_anchor(ranks: dict[int, list[float]], same_shoppers: bool) -> list[RunGroup]:
    if restart_of(rank for own in ranks.values() for rank in own):
        return [RunGroup(tuple(ranks))]
    runs = {style: _run(own) for style, own in ranks.items()}
    anchors = _anchors(runs, ranks, same_shoppers)
    members = defaultdict(list)
    for style, run in runs.items():
        members[max(anchors, key=lambda anchor: _fit(run, ranks[style], anchor))].append(style)
    mixed = {style for anchor in members for style in _straddlers(members[anchor], ranks, anchor, anchors)}
    groups = [RunGroup(tuple(s for s in members[anchor] if s not in mixed)) for anchor in anchors]
    return [group for group in (*groups, RunGroup(tuple(sorted(mixed)), mixed=True)) if group.styles]


def _run(ranks: list[float]) -> _Run:
    if first := restart_of(ranks):
        return _Run(first - 13, max(rank for rank in ranks if rank < first), False)
    in_twos = len(ranks) >= 4 and all(b - a == 2 for a, b in pairwise(ranks))
    return _Run(ranks[0], ranks[-1], in_twos)


def _fit(run: _Run, ranks: list[float], anchor: _Run) -> tuple[bool, float, bool]:
    on_its_steps = not anchor.in_twos or all((rank - anchor.low) % 2 == 0 for rank in ranks)
    shared = run.shared(anchor)
    return shared > 0 and on_its_steps and anchor.in_twos >= run.in_twos, shared, on_its_steps


def _anchors(runs: dict[int, _Run], ranks: dict[int, list[float]], same_shoppers: bool) -> list[_Run]:
    support = Counter(runs.values())
    sizes: Counter[_Run] = Counter()
    for style, run in runs.items():
        sizes[run] = max(sizes[run], len(ranks[style]))
    anchors: list[_Run] = []
    loose = dict(support)  # the runs that no anchor covers yet
    for run in sorted(support, key=lambda run: (-support[run] * sizes[run] ** 2, run)):
        if run in loose and all(
            _stands_apart(run, sizes[run], a, loose, len(runs), same_shoppers) for a in anchors
        ):
            anchors.append(run)
            loose = {other: count for other, count in loose.items() if not run.covers(other)}
    return anchors


def _stands_apart(
    run: _Run, sizes: int, anchor: _Run, loose: dict[_Run, int], total: int, same_shoppers: bool
) -> bool:
    """The more styles share a run, the more it may overlap an anchor and still be other shoppers'."""
    styles, shared = loose[run], run.shared(anchor)
    # A thin history shows few whole runs, so the partial ones inside this run speak for it too.
    inside = sum(count for other, count in loose.items() if run.holds(other))
    is_tiny = inside < _TINY * total
    if run.in_twos != anchor.in_twos and sizes >= 4 and styles >= _TINY * total:
        return True
    if shared > -_OTHER_SCALE and (sizes < 3 or (is_tiny and shared > -2)):
        return False
    if 2 * sum(count for other, count in loose.items() if other.links(run, anchor)) >= inside:
        return False
    is_full_run = (sizes >= 5 and run.length >= 5) or (sizes >= 4 and run.length >= 4 and styles >= 2)
    if same_shoppers or not is_full_run:
        return shared < -1
    allowed = 0.75 if styles >= 30 else 0.5 if styles >= 8 else 0.4
    return shared <= allowed * min(run.length, anchor.length)


def _straddlers(
    styles: list[int], ranks: dict[int, list[float]], own: _Run, anchors: list[_Run]
) -> list[int]:
    carried = Counter(rank for style in styles for rank in ranks[style])
    foreign = {
        rank
        for rank, count in carried.items()
        if count < min(_RARE * len(styles), _MANY_STYLES)
        and not own.low <= rank <= own.high
        and any(anchor.low <= rank <= anchor.high for anchor in anchors)
    }
    return [style for style in styles if foreign.intersection(ranks[style])]
