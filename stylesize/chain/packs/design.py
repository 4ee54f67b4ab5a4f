"""Which pack types to make, by greedy addition and interchange, as for the p-median problem.

Each store-style is a customer that takes the cartons that suit it best. Types are added one at a time, and
then replaced, or two of them swap a unit, while that gains. Allocating every set of types would take too
long, so each gets an estimate. Its *merit* is what a sample of store-styles would earn with it, less the
prices of what they use in the loose allocation (a Lagrangian relaxation). The estimate is that merit less
the cost of the supply that the set strands.
"""

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from stylesize.arrays import Floats, Ints
from stylesize.chain.packs.shapes import (
    Pack,
    Types,
    commonest_packs,
    complementary,
    exchanges,
    neighbours,
    roundings,
)
from stylesize.chain.packs.stranding import Stranding
from stylesize.chain.problem import Packs
from stylesize.chain.search.candidates import Reach, list_options, merits_with_pack
from stylesize.chain.search.network import Packing
from stylesize.chain.search.placement import Appraisal, Placement
from stylesize.chain.search.runs import Rows
from stylesize.parallel.tasks import Tasks
from stylesize.tolerances import ROUNDING

_SAMPLE_ROWS = 400
_DEMAND_WEIGHT = 0.1  # against units, in sampling: a row with no loose unit may still take a carton
_COMMON_SHAPES, _LEFT_OUT_SHAPES = 65, 4
_PACKS_PER_TASK = 16
_MOST_PASSES = 4
_MOST_EXCHANGES, _EXCHANGES_JUDGED = 100, 8
_SHORT_LIST = 24
_WORTH_A_TRY = 0.002  # of the profit
_REACH = Reach(options=4, patience=1, sizes=1)


@dataclass(frozen=True, eq=False)
class _Response:
    """The best run of each sampled row, and its merit."""

    runs: Ints
    merits: Floats


@dataclass(frozen=True, eq=False)
class PackDesigner:
    """A `sample` of the `loose` allocation's rows, with their `units`, unit `prices` and supply.

    Each stands for `weight` rows.
    """

    packs: Packs
    loose: Appraisal
    sample: Ints
    weight: Floats
    rows: Rows
    units: Ints
    prices: Floats
    most: Ints
    stranding: Stranding
    _estimates: dict[Types, dict[Pack, float]] = field(default_factory=dict)

    @staticmethod
    def of(loose: Appraisal, packs: Packs) -> "PackDesigner":
        """Sample the rows of a loose allocation."""
        network, every = loose.network, np.arange(len(loose.network.store))
        block = network.block(every, loose.cannibalisation, Packing((), packs.handling_cost))
        rows, units = block.rows, loose.placement.units[network.eligible]
        sample, weight = _sample(units.sum(axis=1), rows.cells["own"].sum(axis=1))
        unit_prices = np.zeros(units.shape)
        for part, resources, prices in loose.priced_blocks:
            unit_prices[part] = resources.unit_prices(prices)
        return PackDesigner(
            packs=packs,
            loose=loose,
            sample=sample,
            weight=weight,
            rows=rows._replace(styles=rows.styles[sample], cells=rows.cells[sample]),
            units=units[sample],
            prices=unit_prices[sample],
            most=block.most[sample],
            stranding=Stranding.of(loose, packs.handling_cost),
        )

    def chain_curve_pack(self, tasks: Tasks) -> Pack:
        """The best of the ways to round the chain's curve to one carton."""
        return self._best_addition((), roundings(self._curve, self.packs.carton_size), tasks)

    def design(self, first: Pack, tasks: Tasks) -> Types:
        """Build on the `first` type, or on types that together follow the loose units if they do better."""
        types = self._improved((first,), tasks)
        if self._estimate(self._complementary) > self._estimate(types):
            return self._improved(self._complementary, tasks)
        return types

    def look_around(self, placement: Placement, tasks: Tasks) -> None:
        """Estimate its set of types with one added or replaced, also by a type for the units left out."""
        types, wanted = placement.packing.types, self.loose.placement.units.sum(axis=0)
        left_out = np.maximum(wanted - (placement.units - placement.loose).sum(axis=0), 0)
        new = commonest_packs(left_out, self.packs.carton_size, _LEFT_OUT_SHAPES)
        for slot in range(min(len(types) + 1, self.packs.most_types)):
            near = [pack for each in (*types[slot : slot + 1], *new[:1]) for pack in neighbours(each)]
            self._additions(types[:slot] + types[slot + 1 :], [*new, *near, *self._candidates], tasks)

    def rival(self, best: Placement, seen: set[Types], *, long_shots: bool) -> Types | None:
        """Of the sets estimated so far and not `seen`, the likeliest to beat the `best`, if one is likely to.

        With `long_shots` it is enough that the merit, which is an upper bound, does not rule it out.
        """
        estimates = {self._complementary: self._estimate(self._complementary)} | {
            tuple(sorted({*others, pack})): estimate
            for others, additions in self._estimates.items()
            for pack, estimate in additions.items()
        }
        unseen = sorted(
            (types for types in estimates if types not in seen), key=lambda types: -estimates[types]
        )
        to_beat = self._merit_to_beat(best) + _WORTH_A_TRY * abs(self.loose.profit)
        for types in unseen[:_SHORT_LIST]:
            if estimates[types] > to_beat or (long_shots and self._merit(types) > to_beat):
                return types
        return None

    def _improved(self, types: Types, tasks: Tasks) -> Types:
        """Add the type that earns most beside the others, then replace each in turn while that gains."""
        estimate = self._estimate(types)
        for _ in range(_MOST_PASSES):
            before = types
            for slot in range(self.packs.most_types):
                others = types[:slot] + types[slot + 1 :]
                near = neighbours(types[slot]) if slot < len(types) else []
                pack = self._best_addition(others, [*near, *self._candidates], tasks)
                trial = (*others[:slot], pack, *others[slot:])
                if pack not in types and (better := self._estimate(trial)) > estimate:
                    types, estimate = trial, better
            for trial in self._stranding_less(types, tasks):
                if (better := self._estimate(trial)) > estimate:
                    types, estimate = trial, better
            if types == before:
                break
        return types

    def _stranding_less(self, types: Types, tasks: Tasks) -> list[Types]:
        """The best few exchanges. Types that use up a supply together cannot be improved one at a time."""
        if not (present := self._stranded(types)):
            return []
        trials = exchanges(types, _MOST_EXCHANGES)
        (costs,) = tasks.map([partial(self.stranding.costs, np.array(trials))], share=0.05)
        return [trials[i] for i in np.argsort(costs, kind="stable")[:_EXCHANGES_JUDGED] if costs[i] < present]

    @property
    def _curve(self) -> Floats:
        return self.loose.network.problem.market.size_shares

    @cached_property
    def _candidates(self) -> list[Pack]:
        """Cartons shaped like what the sampled rows get, or like their demand."""
        shapes = np.concatenate([self.units, self.rows.cells["own"], [self._curve]])
        return commonest_packs(shapes, self.packs.carton_size, _COMMON_SHAPES)

    @cached_property
    def _complementary(self) -> Types:
        return complementary(self.loose.placement.units.sum(axis=(0, 1)), self.packs)

    @cached_property
    def _all_loose(self) -> Ints:
        return self._response(()).runs

    def _estimate(self, types: Types) -> float:
        return self._merit(types) - self._stranded(types)

    def _stranded(self, types: Types) -> float:
        return self.stranding.cost(self._with(types).types)

    def _merit(self, types: Types) -> float:
        return float((self.weight * self._response(types).merits).sum())

    def _merit_to_beat(self, placement: Placement) -> float:
        """By weak duality, no set of types with less merit can earn more than this placement does."""
        eligible = self.loose.network.eligible
        runs, units = placement.runs[eligible], placement.units[eligible]
        unused = sum(
            resources.unused_worth(units[part], prices)
            for part, resources, prices in self.loose.priced_blocks
        )
        _, merits = self._options(placement.packing.types, runs[self.sample])
        return float((self.weight * merits[:, 0]).sum() - unused)

    def _with(self, types: Types) -> Rows:
        return self.rows._replace(types=Packing(types).grid(len(self._curve)))

    def _options(self, types: Types, start: Ints) -> tuple[Ints, Floats]:
        """Each row's runs, of which `start` is the first, and their merits."""
        runs, earned = list_options(self._with(types), start, self.prices, self.most, _REACH)
        return runs, earned - (runs[:, :, : len(self._curve)] * self.prices[:, None]).sum(axis=2)

    def _response(self, types: Types) -> _Response:
        runs, merits = self._options(types, np.pad(self.units, ((0, 0), (0, len(types)))))
        return _Response(runs[np.arange(len(runs)), merits.argmax(axis=1)], merits.max(axis=1))

    def _best_addition(self, others: Types, candidates: list[Pack], tasks: Tasks) -> Pack:
        estimates = self._additions(others, candidates, tasks)
        return max(estimates, key=lambda pack: estimates[pack])

    def _additions(self, others: Types, candidates: list[Pack], tasks: Tasks) -> dict[Pack, float]:
        """A quick estimate for each candidate beside the others. None is worked out twice."""
        others = tuple(sorted(others))
        known = self._estimates.setdefault(others, {})
        if new := [pack for pack in dict.fromkeys(candidates) if pack not in known]:
            without, sizes = self._response(others), len(self._curve)
            start = np.pad(without.runs, ((0, 0), (0, 1)))
            start[:, :sizes] = np.maximum(start[:, :sizes], self.units)
            rows = self._with((*others, new[0]))
            batches = np.split(np.array(new), range(_PACKS_PER_TASK, len(new), _PACKS_PER_TASK))
            given = (rows, start, self._all_loose, self.prices, self.most, self.stranding)
            found = tasks.map([partial(_judged, *given, batch) for batch in batches], share=0.12)
            merits, stranded = map(np.concatenate, zip(*found, strict=True))
            estimates = (np.maximum(merits, without.merits) * self.weight).sum(axis=1) - stranded
            known.update(zip(new, estimates.tolist(), strict=True))
        return {pack: known[pack] for pack in candidates}


def _judged(
    rows: Rows, start: Ints, loose: Ints, prices: Floats, most: Ints, stranding: Stranding, packs: Ints
) -> tuple[Floats, Floats]:
    """With each of `packs` as the last type: the merit of each row, and the cost of what is stranded."""
    merits = merits_with_pack(rows._replace(types=rows.types.copy()), start, loose, prices, most, packs)
    return merits, stranding.costs(np.array([[*rows.types[:-1], pack] for pack in packs]))


def _sample(units: Ints, demand: Floats) -> tuple[Ints, Floats]:
    """Rows at even steps along their summed units, so that big ones are not missed, and their weights."""
    if len(units) <= _SAMPLE_ROWS:
        return np.arange(len(units)), np.ones(len(units))
    size = units + _DEMAND_WEIGHT * demand + ROUNDING
    ranked, step = np.argsort(size, kind="stable"), size.sum() / _SAMPLE_ROWS
    hit = ranked[np.searchsorted(size[ranked].cumsum(), (np.arange(_SAMPLE_ROWS) + 0.5) * step)]
    rows, times = np.unique(hit, return_counts=True)
    return rows, times * step / size[rows]
