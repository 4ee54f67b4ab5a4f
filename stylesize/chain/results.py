"""What a chain plan comes back as. Money and sales are simulated, for an average season."""

from dataclasses import dataclass

from stylesize.arrays import Ints
from stylesize.chain.problem import ChainProblem
from stylesize.intervals import Interval
from stylesize.messages import Note
from stylesize.planning import Gain


@dataclass(frozen=True)
class Figures:
    """`units` are those sent. `cost` is what is paid for them: nothing when they come from a supply.

    Profit is revenue and the leftovers' worth, less `cost` and the `handling` of loose units. `added_profit`
    is what that exceeds sending nothing by. `shelf_units` are those sent and those on hand.
    """

    units: int
    cost: float
    handling: float
    profit: Interval
    revenue: Interval
    units_sold: Interval
    lost_units: float
    added_profit: Interval
    shelf_units: int

    @property
    def sell_through(self) -> float:
        """The share of the shelf that sells."""
        return self.units_sold.mean / max(self.shelf_units, 1)

    def sell_through_range(self) -> Interval:
        """The 80% prediction interval of `sell_through`."""
        shelf = max(self.shelf_units, 1)
        return Interval(
            self.units_sold.mean / shelf, self.units_sold.low / shelf, self.units_sold.high / shelf
        )


@dataclass(frozen=True, eq=False)
class SupplyReport:
    """Arrays are styles by sizes. `stays_back` includes `held_back`. Gains are over a split by traffic.

    `short` is the demand that neither the stores' own stock nor the supply can meet, and `worth_buying` the
    further units that would earn more than their cost. `gain` is the sum of `placing_gain`, which leaves
    handling out on both sides, and the `handling_saved` by cartons.
    """

    held_back: Ints
    stays_back: Ints
    gain: Gain
    revenue_gain: Gain
    short: Ints
    short_sizes: tuple[str, ...]
    worth_buying: Ints
    placing_gain: Gain
    handling_saved: float

    @property
    def short_by_size(self) -> Ints:
        """`short`, summed over the styles."""
        return self.short.sum(axis=0)

    @property
    def worth_buying_by_size(self) -> Ints:
        """`worth_buying`, summed over the styles."""
        return self.worth_buying.sum(axis=0)


@dataclass(frozen=True, eq=False)
class PackOption:
    """One way to ship, with an allocation made for it. `gain` is its profit less the designed packs'."""

    name: str
    types: Ints
    profit: Interval
    cartons: int
    loose_units: int
    handling: float
    gain: Gain


@dataclass(frozen=True, eq=False)
class PackReport:
    """`types` is pack types by sizes, `counts` stores by styles by types, and `loose` is like the units.

    `cost_against_loose` is what loose units would earn beyond these packs if handling them were free.
    """

    types: Ints
    counts: Ints
    loose: Ints
    cost_against_loose: Gain
    options: tuple[PackOption, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """Pack A, Pack B and so on, the most used first."""
        return tuple(f"Pack {chr(ord('A') + i)}" for i in range(len(self.types)))

    @property
    def packed_share(self) -> float:
        """The share of the units that travel in cartons."""
        packed = int((self.counts @ self.types).sum())
        return packed / max(packed + int(self.loose.sum()), 1)


@dataclass(frozen=True, eq=False)
class Allocation:
    """`units` is stores by styles by sizes. The `total` profit includes what stays in the warehouse."""

    problem: ChainProblem
    units: Ints
    total: Figures
    by_store: tuple[Figures, ...]
    supply: SupplyReport | None
    packs: PackReport | None
    notes: tuple[Note, ...]

    @property
    def stores(self) -> tuple[str, ...]:
        """The stores' names, in the order of `units`."""
        return tuple(store.name for store in self.problem.stores)

    @property
    def order(self) -> Ints:
        """The purchase order, or what leaves the warehouse: styles by sizes."""
        return self.units.sum(axis=0)
