"""What a chain run is asked to do, and starting it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from stylesize.chain import Allocation, ChainProblem, Packs, allocate
from stylesize.inventory import ON_HAND, WAREHOUSE
from stylesize.messages import InputError
from stylesize.model import Market
from stylesize.reading import FILE_TYPES, Source
from stylesize.reports.words import counted, in_currency
from stylesize.ui.shell import cached_plans, inputs, jobs, session, show, stock, unit_uploads
from stylesize.whatif import busiest_start, parse_ratio
from stylesize.whatif.cell_units import cell_grid, named_cells
from stylesize.workflows import AllocationTerms, Basis, allocation_problem
from stylesize.workflows.allocating import market_to_allocate
from stylesize.workspace import saved_buy
from stylesize.workspace.saved_buy import RangeSharing

_JOB = "chain"
_QUICK_CELLS = 50_000  # stores × styles × sizes


def problem_on_screen() -> ChainProblem:
    return _problem(_market())


def controls() -> None:
    market = _market()
    _field(
        st.toggle,
        "Top up the latest stock count",
        "top_up",
        disabled=cached_plans.inventory().get(ON_HAND) is None,
    )
    if session.scenario().rules.on_hand:
        show.quiet("The stock you uploaded for one store is not used here.")
    _supply_controls(market)
    if _field(st.toggle, "Ship in prepacks", "in_packs"):
        _pack_controls(market)


def _pack_controls(market: Market) -> None:
    left, right = st.columns(2)
    _field(left.number_input, "Case pack, units", "carton_size", min_value=2, max_value=200)
    _field(right.number_input, "Pack types", "most_types", min_value=1, max_value=8)
    _field(
        st.number_input,
        in_currency("Handling cost of a loose unit", market.currency),
        "handling_cost",
        min_value=0.0,
        step=0.5,
    )
    shown = "-".join(map(str, _settings().supplier_ratio or ()))
    about = "A number for each size. A shorter ratio is placed where most shoppers are."
    label, apply = "Supplier's ratio, to compare", partial(_set_ratio, market)
    inputs.bound(st.text_input, label, "chain-ratio", shown, apply, placeholder="1-2-2-1", help=about)


def _set_ratio(market: Market, text: str) -> None:
    if not text.strip():
        _set("supplier_ratio", None)
        return
    ratio = parse_ratio(text, len(market.sizes))
    before = busiest_start(market, ratio)
    _set("supplier_ratio", (0,) * before + ratio + (0,) * (len(market.sizes) - before - len(ratio)))


def run_control(problem: ChainProblem) -> Allocation | None:
    """A long run is saved with the workspace. A quick one is worked out again."""
    quick = problem.packs is None and len(problem.stores) * problem.market.made.size <= _QUICK_CELLS
    save = session.saver()

    def work(job: jobs.Job) -> Allocation:
        return allocate(problem, progress=job.report, cancelled=job.cancelled.is_set)

    def keep(allocation: Allocation) -> None:
        if not quick:
            save(partial(saved_buy.with_allocation, allocation=allocation))

    label = f"Plan {counted(len(problem.stores), 'store')}"
    return saved_buy.saved_allocation(session.workspace(), problem) or jobs.result_of(
        _JOB, problem.digest, label, work, keep=keep, quick=quick, at_once=quick
    )


def finished_allocation() -> Allocation | None:
    """The run for the settings in force now, if there is one."""
    try:
        problem = problem_on_screen()
    except InputError:
        return None
    run = jobs.find(_JOB, problem.digest)
    return run.result if run else saved_buy.saved_allocation(session.workspace(), problem)


def _settings() -> RangeSharing:
    scenario = session.scenario()
    return saved_buy.sharing_settings(session.workspace()).ranges.get(
        scenario.size_range, RangeSharing(scenario.top_up)
    )


def _set(name: str, value: Any) -> None:
    size_range, sharing = session.scenario().size_range, replace(_settings(), **{name: value})
    session.save(lambda workspace: saved_buy.with_sharing(workspace, size_range, sharing))


def _field(widget: Callable[..., Any], label: str, name: str, **more: Any) -> Any:
    return inputs.bound(
        widget, label, f"chain-{name}", getattr(_settings(), name), partial(_set, name), **more
    )


def _basis() -> Basis:
    scenario = session.scenario()
    return stock.basis({scenario.size_range: scenario.what_if}, scenario.size_range)


def _market() -> Market:
    basis = _basis()
    return market_to_allocate(
        basis, basis.ranges[0], session.scenario().weeks, has_supply=_settings().supply is not None
    )


def _supply_controls(market: Market) -> None:
    def use(file: Source) -> None:
        _set("supply", named_cells(unit_uploads.supply(file, market), market))

    if (supply := _settings().supply) is None:
        inputs.upload("A supply to allocate, by SKU or style and size", "supply", use, type=FILE_TYPES)
        warehouse = cached_plans.inventory().get(WAREHOUSE)
        if warehouse and (held := named_cells(warehouse.by_size(market), market)):
            inputs.action("Use the warehouse stock", partial(_set, "supply", held))
        return
    show.text(f"{counted(int(cell_grid(supply, market).sum()), 'unit')} in the warehouse.")
    _field(st.slider, "Hold back", "holdback", min_value=0, max_value=90, step=5, format="%d%%")
    _field(
        st.slider,
        "Worth in the warehouse, % of cost",
        "warehouse_value",
        min_value=0,
        max_value=200,
        step=10,
        format="%d%%",
        help="For a later delivery or the web shop. "
        "A unit ships only if it earns more. Never below the leftover value.",
    )
    inputs.action("Plan without this limit", partial(_set, "supply", None))


def _problem(market: Market) -> ChainProblem:
    scenario, settings = session.scenario(), _settings()
    limited = settings.supply is not None
    terms = AllocationTerms(
        scenario.weeks,
        leftover_value=scenario.leftover_value,
        rules=scenario.rules.only_for(market).without("on_hand"),
        top_up=settings.top_up,
        supply=cell_grid(settings.supply or (), market) if limited else None,
        holdback=settings.holdback / 100 if limited else 0.0,
        warehouse_value=max(settings.warehouse_value / 100, scenario.leftover_value) if limited else None,
        packs=_packs(settings) if settings.in_packs else None,
    )
    return allocation_problem(_basis(), market, terms)


def _packs(settings: RangeSharing) -> Packs:
    return Packs(
        settings.carton_size,
        most_types=settings.most_types,
        handling_cost=settings.handling_cost,
        supplier_ratio=settings.supplier_ratio,
    )
