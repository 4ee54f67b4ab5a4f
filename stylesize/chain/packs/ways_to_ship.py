"""An allocation for each way to ship: designed packs, one chain-curve pack, the supplier's, and all loose."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stylesize.chain.packs.design import PackDesigner
from stylesize.chain.packs.shapes import Types, fullest_pack
from stylesize.chain.problem import Packs
from stylesize.chain.results import PackOption, PackReport
from stylesize.chain.scoring import Score
from stylesize.chain.search.network import Packing
from stylesize.chain.search.placement import Appraisal, Placement, placed
from stylesize.parallel.tasks import Tasks

DESIGNED, CHAIN_CURVE = "Designed packs", "One pack from the chain curve"
SUPPLIER, ALL_LOOSE = "The supplier's ratio", "All loose"
_LIKELY_RIVALS, _MOST_RIVALS = 2, 8
_ROWS_FOR_LONG_SHOTS = 500  # store-styles, summed over their allocations
_DESIGNED_AT, _FILLED_AT, _RIVALS_TRIED_AT = 0.55, 0.8, 0.85  # along the progress bar


def ways_to_ship(loose: Appraisal, packs: Packs, tasks: Tasks) -> dict[str, Placement]:
    """The designed packs come first. No other way that uses the same carton is expected to earn more."""
    tasks.begin("Designing packs", until=_DESIGNED_AT)
    designer = PackDesigner.of(loose, packs)
    chain_pack = designer.chain_curve_pack(tasks)
    named: dict[str, Types] = {DESIGNED: designer.design(chain_pack, tasks), CHAIN_CURVE: (chain_pack,)}
    if packs.supplier_ratio:
        named[SUPPLIER] = (packs.supplier_ratio,)
    named[ALL_LOOSE] = ()
    named = {name: tuple(sorted(types)) for name, types in named.items()}
    tried = dict(_allocated(loose, packs, list(named.values()), tasks))
    best = _best_design(designer, tried, tasks)
    return {name: tried[types].placement for name, types in named.items()} | {DESIGNED: best.placement}


def pack_report(scores: dict[str, Score], free_loose: Score) -> PackReport:
    """Compare each way to ship with the designed packs, and those with loose units at no handling cost."""
    ours = scores[DESIGNED]
    placement, sizes = ours.placement, len(ours.problem.market.sizes)
    options = tuple(
        PackOption(
            name=name,
            types=score.placement.packing.grid(sizes),
            profit=score.total().profit,
            cartons=int(score.placement.cartons.sum()),
            loose_units=int(score.placement.loose.sum()),
            handling=score.total().handling,
            gain=score.gain_over(ours),
        )
        for name, score in scores.items()
    )
    lost = ours.gain_over(free_loose)
    # Taken from 0, as negating a gain of nothing would print as -0.
    cost = replace(lost, amount=0 - lost.amount, share=None if lost.share is None else 0 - lost.share)
    return PackReport(placement.packing.grid(sizes), placement.cartons, placement.loose, cost, options)


def _best_design(designer: PackDesigner, tried: dict[Types, Appraisal], tasks: Tasks) -> Appraisal:
    """The best of those `tried`, or a rival that beats it when allocated in full.

    This is a best-first search. An estimate is least sure where one carton is much of a size's supply. That
    is in smaller chains, where an allocation is also quick, so a fixed amount of work goes to long shots.
    """
    loose, packs, seen = designer.loose, designer.packs, set(tried)
    fitting = [way for types, way in tried.items() if all(sum(pack) == packs.carton_size for pack in types)]
    best = max((_boxed_up(way, packs) for way in fitting), key=lambda way: way.profit)
    long_shots = min(_MOST_RIVALS, _ROWS_FOR_LONG_SHOTS // max(len(loose.network.store), 1))
    tasks.begin("Trying other packs", until=_RIVALS_TRIED_AT)
    latest = best
    for count in range(max(long_shots, _LIKELY_RIVALS)):
        designer.look_around(latest.placement, tasks)
        types = designer.rival(best.placement, seen, long_shots=count < long_shots)
        if types is None:
            break
        seen.add(types)
        latest = _boxed_up(_filled(loose, Packing(types, packs.handling_cost), tasks), packs)
        best = max(best, latest, key=lambda way: way.profit)
    return best


def _boxed_up(way: Appraisal, packs: Packs) -> Appraisal:
    """The same units, with any pack types to spare spent on those that are loose. That cannot lose."""
    placement = _tidied(way.placement)
    while len(placement.packing.types) < packs.most_types:
        found = fullest_pack(placement.loose[way.network.eligible], packs.carton_size)
        if found is None:
            break
        pack, cartons = found
        runs = np.pad(placement.runs, ((0, 0), (0, 0), (0, 1)))
        runs[way.network.eligible, -1] = cartons
        placement = Placement(runs, replace(placement.packing, types=(*placement.packing.types, pack)))
    return replace(way, placement=_tidied(placement))


def _filled(loose: Appraisal, packing: Packing, tasks: Tasks) -> Appraisal:
    start = loose.placement.unpacked_for(packing)
    return Appraisal.of(loose.network, placed(loose.network, loose.cannibalisation, start, tasks), tasks)


def _allocated(
    loose: Appraisal, packs: Packs, designs: list[Types], tasks: Tasks
) -> Iterator[tuple[Types, Appraisal]]:
    distinct = list(dict.fromkeys(designs))
    for count, types in enumerate(distinct, start=1):
        tasks.begin(
            "Filling cartons", until=_DESIGNED_AT + (_FILLED_AT - _DESIGNED_AT) * count / len(distinct)
        )
        yield types, _filled(loose, Packing(types, packs.handling_cost), tasks)


def _tidied(placement: Placement) -> Placement:
    """Only the types in use, the most used first."""
    cartons = placement.cartons.sum(axis=(0, 1))
    used = np.argsort(-cartons, kind="stable")[: np.count_nonzero(cartons)]
    packing = replace(placement.packing, types=tuple(placement.packing.types[i] for i in used))
    return Placement(np.dstack([placement.units, placement.cartons[:, :, used]]), packing)
