"""The forecast, the buy and the week's replenishment. Keywords are the commands' flags."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from stylesize import workflows
from stylesize.api.inputs import AnyModel, Assumptions, FilePath, rules_from, store_rules, with_other_names
from stylesize.api.results import NotedTable, PurchaseOrder, Replenishment
from stylesize.chain.buying import Buy, BuyTerms, CellUnits
from stylesize.chain.buying.constants import TRIAL_LEFTOVER_VALUE
from stylesize.chain.buying.order import cost_of_writing_off
from stylesize.chain.buying.terms import Fact
from stylesize.chain.replenishing import ShippingTerms
from stylesize.chain.replenishing.problem import Transfer
from stylesize.inventory import IN_TRANSIT, ON_HAND, ON_ORDER, WAREHOUSE, store_names
from stylesize.messages import InputError, Note, listing
from stylesize.parallel.tasks import Progress
from stylesize.planning import Rules
from stylesize.product_facts import SupplierMinimum
from stylesize.reading import Question
from stylesize.reading.buy_list import read_buy_list
from stylesize.reading.columns.spellings import loose_name
from stylesize.reading.files.sources import AnySource, Sources, listed
from stylesize.reading.week_files import read_regions, read_transfers
from stylesize.reports.words import counted, money, percent
from stylesize.settings import Stocking
from stylesize.whatif.week_settings import WeekSettings
from stylesize.workflows import Basis
from stylesize.workflows.buying import ranges_to_buy
from stylesize.workflows.demand import Grouping

_CHAIN_WIDE_RULES = {"budget": "budget", "style_minimum": "style_minimum", "order_multiple": "multiple"}


def forecast(model: AnyModel, weeks: float, *, by: Grouping = "store", **assumptions: Any) -> NotedTable:
    """Demand over the next `weeks`, with every size in stock, as a DataFrame that has `notes`.

    It has a row for each `store`, `style` and `size`. With `by="style"` it is the chain's demand, with the
    `low` and `high` ends of an 80% prediction interval.

    >>> import stylesize as ss
    >>> history = ss.generate_history(ss.synthetic_market(styles=4, stores=3), weeks=12).history
    >>> demand = ss.forecast(ss.fit(history).model, weeks=8)
    >>> list(demand.columns)
    ['store', 'style', 'size', 'demand']
    """
    found = workflows.forecast(Assumptions(**assumptions).basis(model), weeks)
    table = NotedTable(found.table(by))
    table.notes = found.notes
    return table


@with_other_names
def buy(
    model: AnyModel,
    weeks: float,
    *,
    leftover_value: float | None = None,
    on_hand: Sources | None = None,
    warehouse: Sources | None = None,
    in_transit: Sources | None = None,
    on_order: Sources | None = None,
    ignore_stock: bool = False,
    lead_weeks: float | None = None,
    default_lead_weeks: float | None = None,
    budget: float | None = None,
    sell_through: float | None = None,
    minimum: int | None = None,
    multiple: int | None = None,
    case_pack: int | None = None,
    supplier_minimum: Mapping[str, int] | None = None,
    supplier_minimum_spend: Mapping[str, float] | None = None,
    stocking: Stocking = "pooled",
    refill_weeks: float = 2.0,
    list: AnySource | None = None,
    and_reorders: bool = False,
    sku_pattern: str | None = None,
    rules: Rules | FilePath | None = None,
    seed: int = 0,
    **assumptions: Any,
) -> PurchaseOrder:
    """The chain's purchase order, which must last `weeks` once it arrives.

    Each style is bought on the terms in the model's product facts. `lead_weeks`, `minimum` and `case_pack`
    override them, and `default_lead_weeks` is for the styles that have no lead time.

    It is net of the stock that came with the model's history. A table given here, as a DataFrame or a path,
    takes the place of that kind of stock. `leftover_value` is the salvage value as a share of cost.

    >>> import stylesize as ss
    >>> history = ss.generate_history(ss.synthetic_market(styles=4, stores=3), weeks=12).history
    >>> model = ss.fit(history).model
    >>> order = ss.buy(model, weeks=52, leftover_value=0.5)
    >>> again = ss.buy(model, weeks=52, leftover_value=0.5, on_order=order.lines)
    >>> order.units > 0, again.units
    (True, 0)
    """
    stock = {ON_HAND: on_hand, WAREHOUSE: warehouse, IN_TRANSIT: in_transit, ON_ORDER: on_order}
    if ignore_stock and any(given is not None for given in stock.values()):
        raise InputError("--ignore-stock contradicts the stock files. Leave out one or the other.")
    if lead_weeks is not None and default_lead_weeks is not None:
        raise InputError("--lead-weeks is for every style, so --default-lead-weeks is for none. Keep one.")
    terms = BuyTerms(
        weeks,
        lead_weeks=lead_weeks or default_lead_weeks or 0.0,
        stocking=stocking,
        refill_weeks=refill_weeks,
        sku_pattern=sku_pattern or "",
    )
    basis = Assumptions(**assumptions).basis(model, None if ignore_stock else stock)
    notes = [*basis.notes]
    with _with_no_answers():
        styles = () if list is None else read_buy_list(listed(list, "list")[0], notes)
    given = {
        "leftover_value": leftover_value,
        "budget": budget,
        "least_sell_through": sell_through,
        "style_minimum": minimum,
        "multiple": multiple,
        "carton_size": case_pack,
    }
    chosen = _chain_wide(rules, basis, [line.style for line in styles])
    chosen |= {name: value for name, value in given.items() if value is not None}
    overrides: dict[Fact, bool] = {
        "lead_weeks": lead_weeks is not None,
        "minimum": minimum is not None or bool(chosen.get("style_minimum")),
        "case_pack": case_pack is not None,
    }
    overridden = tuple(fact for fact, is_given in overrides.items() if is_given)
    terms = replace(terms, listed=styles, and_reorders=and_reorders, overridden_facts=overridden, **chosen)
    suppliers = [each.supplier for each in basis.model.products.values()] + [line.supplier for line in styles]
    minimums = _supplier_minimums(supplier_minimum or {}, supplier_minimum_spend or {}, suppliers)
    basis = replace(basis, notes=tuple(notes), supplier_minimums=minimums)
    made = workflows.buy(basis, terms, net_of_stock=not ignore_stock, seed=seed)
    if leftover_value is None:
        made = replace(made, notes=(*made.notes, _on_writing_off(basis, made, not ignore_stock)))
    return PurchaseOrder(made, basis)


@with_other_names
def replenish(
    model: AnyModel,
    *,
    weeks_left: float,
    on_hand: Sources | None = None,
    warehouse: Sources | None = None,
    in_transit: Sources | None = None,
    lead_weeks: float = 0.0,
    refill_weeks: float = 1.0,
    handling: float = ShippingTerms.handling,
    holding_cost: float = 0.0,
    leftover_value: float = 0.0,
    transfer_cost: float | None = None,
    transfer_share: float | None = None,
    routes_per_store: int | None = None,
    sellable_runs: bool = False,
    least_route_gain: float | None = None,
    route_limit: int | None = None,
    regions: AnySource | None = None,
    last_transfers: AnySource | None = None,
    rules: Rules | FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **assumptions: Any,
) -> Replenishment:
    """This week's shipments from the warehouse and, given the cost of a move, transfers between stores.

    The stock can sell for `weeks_left`. A move costs `transfer_cost` in money, or the `transfer_share` of the
    unit's price. Tables of stock are as for `buy`.

    >>> import stylesize as ss
    >>> history = ss.generate_history(ss.synthetic_market(styles=4, stores=3), weeks=12).history
    >>> warehouse = ss.history_table(history)[["style", "size"]].drop_duplicates().assign(units=5)
    >>> week = ss.replenish(ss.fit(history).model, warehouse=warehouse, weeks_left=8)
    >>> int(week.shipments.groupby(["style", "size"])["units"].sum().max()) <= 5
    True
    """
    terms = ShippingTerms(
        weeks_left,
        lead_time=lead_weeks,
        weeks_between=refill_weeks,
        handling=handling,
        holding_cost=holding_cost,
        leftover_value=leftover_value,
    )
    settings = WeekSettings(
        terms,
        transfer_cost=transfer_cost,
        transfer_share=transfer_share,
        least_route_gain=least_route_gain or 0.0,
        route_limit=route_limit,
        routes_per_store=routes_per_store,
        sellable_runs=sellable_runs,
    )
    limits = (least_route_gain, route_limit, routes_per_store, regions, last_transfers)
    if not settings.has_transfers and (sellable_runs or any(given is not None for given in limits)):
        raise InputError("The limits on transfers need the cost of moving a unit. Add --transfer-cost.")
    if transfer_cost is not None and transfer_share is not None:
        raise InputError("--transfer-cost and --transfer-share both give the cost of a move. Keep one.")
    stock = {ON_HAND: on_hand, WAREHOUSE: warehouse, IN_TRANSIT: in_transit}
    basis = Assumptions(**assumptions).basis(model, stock)
    if not settings.has_transfers and basis.inventory.get(WAREHOUSE) is None:
        raise InputError("There is nothing to send. Give the warehouse's stock with --warehouse.")
    ranges, (first, *_) = basis.model.ranges, basis.priced_ranges
    own_rules = store_rules(rules, basis.priced_ranges, has_count=True)
    own_rules.check_names(first)
    by_region, last_time, notes = dict[str, str](), tuple[Transfer, ...](), [*basis.notes]
    with _with_no_answers():
        if regions is not None:
            by_region, on_regions = read_regions(listed(regions, "regions")[0], store_names(ranges))
            notes += on_regions
        if last_transfers is not None:
            last_time, on_last_time = read_transfers(listed(last_transfers, "last_transfers")[0], ranges)
            notes += on_last_time
    settings = replace(settings, regions=by_region, rules={first.name: own_rules})
    basis = replace(basis, notes=tuple(notes))
    plan = workflows.replenish(
        basis, settings, last_time, workers=workers, scheduler=scheduler, progress=progress
    )
    return Replenishment(plan, settings, basis)


@contextmanager
def _with_no_answers() -> Iterator[None]:
    """A small list takes no answers, so its questions must name no flag."""
    try:
        yield
    except Question as question:
        raise InputError(question.without_flags) from None


def _chain_wide(given: Rules | FilePath | None, basis: Basis, on_the_list: Sequence[str]) -> dict[str, Any]:
    """The rules that make sense for a whole chain, as terms. Locked cells are the buyer's overrides."""
    if given is None:
        return {}
    rules, name = rules_from(given), "The rules" if isinstance(given, Rules) else given
    if others := [rule for rule in rules.in_force() if rule not in (*_CHAIN_WIDE_RULES, "locked")]:
        usable = listing([*_CHAIN_WIDE_RULES, "locked"])
        raise InputError(f"{name}: {listing(others)} is a rule for one store. A buy takes {usable}.")
    known = {*on_the_list, *(style for market in basis.ranges for style in market.styles)}
    if unknown := sorted({style for style, _ in rules.locked} - known):
        raise InputError(f"{name}: the locked style {listing(unknown)} is not in the model or on the list.")
    overrides = tuple(CellUnits("", style, size, units) for (style, size), units in rules.locked.items())
    return {term: getattr(rules, rule) for rule, term in _CHAIN_WIDE_RULES.items()} | {"overrides": overrides}


def _supplier_minimums(
    units: Mapping[str, int], spend: Mapping[str, float], suppliers: Sequence[str]
) -> dict[str, SupplierMinimum]:
    """Under the first spelling among the `suppliers`, which is the one that the buy uses."""
    spelled, minimums = {loose_name(name): name for name in reversed(suppliers) if name}, {}
    for given, is_money in ((units, False), (spend, True)):
        for name, least in given.items():
            if (supplier := spelled.get(loose_name(name))) is None:
                known = listing(sorted(spelled.values()), 20)
                fix = f"Choose from {known}" if spelled else "Add a supplier column to the product table"
                raise InputError(f"There is a minimum for '{name}', but no style has that supplier. {fix}.")
            if supplier in minimums:
                raise InputError(f"'{supplier}' has two minimums. Give one, in units or in money.")
            try:
                minimums[supplier] = SupplierMinimum(least, is_money)
            except InputError as problem:
                raise InputError(f"'{supplier}': {problem}") from problem
    return minimums


def _on_writing_off(basis: Basis, made: Buy, net_of_stock: bool) -> Note:
    units, lost = cost_of_writing_off(ranges_to_buy(basis, made.terms, net_of_stock), made.terms)
    text = "Leftovers count as written off, since --leftover-value was not given."
    if units != made.totals.units:
        text += (
            f" If they are marked down or sold next season for {percent(TRIAL_LEFTOVER_VALUE)} of their "
            f"cost, the order should be {counted(units, 'unit')}, and this one earns "
            f"{money(lost, made.currency)} less than that."
        )
    return Note("assumption", text)
