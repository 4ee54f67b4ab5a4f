"""Every store's stock for one size range: bought freely, or out of a limited supply."""

from dataclasses import KW_ONLY, dataclass

from stylesize.arrays import Ints
from stylesize.chain import ChainProblem, Packs
from stylesize.inventory import ON_HAND
from stylesize.model import Market
from stylesize.planning.rules.store_rules import NO_RULES, Rules
from stylesize.workflows.basis import Basis


@dataclass(frozen=True, eq=False)
class AllocationTerms:
    """With `top_up`, the stores' stock counts. The rest are as in `ChainProblem`."""

    weeks: float
    _: KW_ONLY
    leftover_value: float = 0.0
    rules: Rules = NO_RULES
    top_up: bool = False
    supply: Ints | None = None
    holdback: float = 0.0
    warehouse_value: float | None = None
    packs: Packs | None = None


def market_to_allocate(basis: Basis, fitted: Market, weeks: float, *, has_supply: bool = False) -> Market:
    """A supply is laid out by its styles and sizes. Being owned, it also goes to styles being cleared."""
    return basis.ahead(basis.priced(fitted, needs_money=True), weeks, running_markdowns=has_supply)


def allocation_problem(basis: Basis, market: Market, terms: AllocationTerms) -> ChainProblem:
    """For a `market_to_allocate`."""
    return ChainProblem(
        market,
        terms.weeks,
        leftover_value=terms.leftover_value,
        rules=terms.rules,
        on_hand=basis.in_each_store(ON_HAND, market) if terms.top_up else None,
        supply=terms.supply,
        holdback=terms.holdback,
        warehouse_value=terms.warehouse_value,
        packs=terms.packs,
    )
