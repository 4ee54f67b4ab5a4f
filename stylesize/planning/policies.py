"""The stocking policies, and the plans they make."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from stylesize.arrays import Floats, Ints, frozen
from stylesize.messages import InputError, Note, listing
from stylesize.model import AVERAGE_WEEK
from stylesize.planning.breaches import broken_rules
from stylesize.planning.forced_orders import notes_on_forced_units
from stylesize.planning.formulas import stock_targets
from stylesize.planning.integer_program import solving
from stylesize.planning.problem import Problem
from stylesize.planning.recommended.policy import recommended_order
from stylesize.planning.search.highs import LIGHT, OPTIMALITY_GAP, Effort, Status, solve_program
from stylesize.tolerances import ROUNDING


@dataclass(frozen=True)
class Policy:
    """A way to stock a store, as planners see it. One that `keeps_rules` never breaks any."""

    name: str
    title: str
    summary: str
    keeps_rules: bool = False


POLICIES = {
    policy.name: policy
    for policy in (
        Policy(
            "recommended",
            "Recommended",
            "Earns most on average, counting stock-outs, size substitution and rival styles.",
            True,
        ),
        Policy("ip", "IP", "The paper's integer program: picks sizes as if demand were certain.", True),
        Policy("fluid", "Fluid", "Average demand, rounded up, in every size of the styles worth carrying."),
        Policy(
            "newsvendor",
            "Newsvendor",
            "Stocks each size on its own, weighing a lost sale against a leftover.",
        ),
        Policy(
            "ip-fractional", "IP, fractional sales", "The IP, with part of a unit counted as a sale.", True
        ),
        Policy(
            "fluid-safety", "Fluid with safety stock", "Fluid plus the same large safety stock in every size."
        ),
        Policy("newsvendor-normal", "Newsvendor, normal", "The newsvendor on a bell curve, rounded up."),
    )
}
MAIN_POLICIES = ("recommended", "ip", "fluid", "newsvendor")
_WHOLE_SALES = {"ip": True, "ip-fractional": False}
_FORMULAS: dict[str, Callable[[Problem], Floats]] = {
    "fluid": stock_targets.fluid,
    "newsvendor": stock_targets.newsvendor,
    "fluid-safety": stock_targets.fluid_with_safety_stock,
    "newsvendor-normal": stock_targets.newsvendor_normal,
}
# The search is weakest where a few styles share tight totals, and only on few cells is HiGHS quick.
_HAND_OVER_GAPS = {30: 0.005, 60: 0.05}  # by the most cells
_HAND_OVER = Effort(nodes=20, gap=0.0025, options=LIGHT)
_MOST_CELLS_AGAINST_IP = 2_000  # a larger range's recommended plan is checked against the formulas only


@dataclass(frozen=True)
class SolverReport:
    """How well program (19) was solved. Its objective takes demand as certain, so it is not profit."""

    status: Status
    route: Literal["search", "HiGHS"]
    objective: float
    bound: float

    @property
    def gap(self) -> float:
        """The most by which the objective can fall short of the best, as a share of the bound."""
        return (self.bound - self.objective) / (max(abs(self.bound), abs(self.objective)) or 1)


@dataclass(frozen=True, eq=False)
class Plan:
    """The `units` to order, styles by sizes; with the stock on hand they make the `shelf`."""

    policy: str
    units: Ints
    shelf: Ints
    notes: tuple[Note, ...] = ()
    solver: SolverReport | None = None


def make_plan(problem: Problem, policy: str = "recommended", *, seed: int = 0) -> Plan:
    """The order that one of the POLICIES places, with notes on it. Rules in conflict raise InputError.

    `seed` draws the seasons on which the recommended plan settles close calls.
    """
    return make_plans(problem, [policy], seed=seed)[policy]


def make_plans(
    problem: Problem, policies: Iterable[str] = MAIN_POLICIES, *, seed: int = 0
) -> dict[str, Plan]:
    """The same plans as `make_plan` gives, with the work they have in common done once."""
    rows = _styles_that_matter(problem)
    planner = _Planner(problem if len(rows) == len(problem.on_hand) else problem.of_styles(rows), seed)
    plans = {}
    for policy in policies:
        if policy not in POLICIES:
            raise InputError(f"There is no policy '{policy}'. Choose one of {listing(POLICIES, 10)}.")
        try:
            choice = planner.choice(policy)
        except InputError as conflict:
            raise InputError(f"{conflict}{_on_styles_left_out(problem)}") from None
        order = np.zeros(problem.market.shape, np.int64)
        order[rows] = choice.units
        plans[policy] = _plan(problem, policy, _Choice(order, choice.solver))
    return plans


def require_a_plan(problem: Problem) -> None:
    """Raise what `make_plan` would if the rules conflict, in a fraction of its time if they do not."""
    try:
        solving.some_order(problem.of_styles(_styles_that_matter(problem)))
    except InputError:
        make_plan(problem)


def prove_ip(
    problem: Problem,
    *,
    seconds: float,
    policy: str = "ip",
    warm_start: bool = True,
    cancelled: Callable[[], bool] | None = None,
) -> Plan:
    """Program (19) by HiGHS, for about `seconds` or until `cancelled`. Safe in a background thread."""
    if policy not in _WHOLE_SALES or not seconds > 0:
        raise InputError(
            f"A proof needs a time above 0 seconds and one of the policies {listing(_WHOLE_SALES)}."
        )
    whole, effort = _WHOLE_SALES[policy], Effort(seconds=seconds, cancelled=cancelled)
    proved = _by_highs(problem, whole, _searched(problem, whole), effort, warm_start)
    return _plan(problem, policy, _without_surcharge(problem, proved))


def _styles_that_matter(problem: Problem) -> Ints:
    """A style that cannot be ordered has no demand, and matters only if its stock takes up capacity."""
    crowded = problem.rules.capacity is not None or problem.rules.size_capacity is not None
    matters = problem.eligible | (problem.on_hand.any(axis=1) & crowded)
    return np.flatnonzero(matters) if matters.any() else np.arange(1)


def _on_styles_left_out(problem: Problem) -> str:
    wanted, styles = int(problem.eligible.sum()), len(problem.eligible)
    if wanted == styles or problem.rules.fixed_buy is None:
        return ""
    return f" Only {wanted:,} of the {styles:,} styles {'has' if wanted == 1 else 'have'} any demand here."


@dataclass(frozen=True, eq=False)
class _Choice:
    units: Ints
    solver: SolverReport | None = None


@dataclass(frozen=True)
class _Planner:
    problem: Problem
    seed: int
    _made: dict[str, _Choice] = field(default_factory=dict)

    def choice(self, policy: str) -> _Choice:
        if policy not in self._made:
            solved = policy in _WHOLE_SALES
            self._made[policy] = (
                _ip(self.problem, _WHOLE_SALES[policy]) if solved else _Choice(self._order(policy))
            )
        return self._made[policy]

    def _order(self, policy: str) -> Ints:
        if policy in _FORMULAS:
            return np.maximum(_FORMULAS[policy](self.problem) - self.problem.on_hand, 0).astype(np.int64)
        programs = _WHOLE_SALES if self.problem.on_hand.size <= _MOST_CELLS_AGAINST_IP else ()
        rivals = itertools.chain(map(self._order, _FORMULAS), (self.choice(name).units for name in programs))
        return recommended_order(self.problem, rivals, self.seed)


def _ip(problem: Problem, whole: bool) -> _Choice:
    fast = _searched(problem, whole)
    assert fast.solver is not None
    weak = any(fast.units.size <= cells and fast.solver.gap > gap for cells, gap in _HAND_OVER_GAPS.items())
    if weak and problem.limits.limits_totals:
        return _without_surcharge(problem, _by_highs(problem, whole, fast, _HAND_OVER, warm_start=True))
    return _without_surcharge(problem, fast)


def _without_surcharge(problem: Problem, choice: _Choice) -> _Choice:
    """The report in real money. Its bound is on plans with no more units of the last resort than this one."""
    assert choice.solver is not None
    report, paid = choice.solver, float(problem.surcharge @ choice.units.sum(axis=1))
    return _Choice(
        choice.units, replace(report, objective=report.objective + paid, bound=report.bound + paid)
    )


def _searched(problem: Problem, whole: bool) -> _Choice:
    order = solving.fast_order(problem, whole_sales=whole)
    bound = solving.upper_bound(problem, whole_sales=whole)
    value = solving.objective(problem, order, whole_sales=whole)
    return _Choice(order, _report("feasible", "search", value, bound))


def _by_highs(problem: Problem, whole: bool, fast: _Choice, effort: Effort, warm_start: bool) -> _Choice:
    """The better of the fast plan and HiGHS's, under the tighter of their bounds."""
    assert fast.solver is not None
    answer = solve_program(
        problem, whole_sales=whole, effort=effort, start=fast.units if warm_start else None
    )
    order, value, bound = fast.units, fast.solver.objective, fast.solver.bound
    if answer.order is not None and not problem.limits.breach(answer.order):
        found = solving.objective(problem, answer.order, whole_sales=whole)
        order, value = (answer.order, found) if found > value else (order, value)
    if answer.bound >= value - OPTIMALITY_GAP * abs(value):  # a bound under a known plan is HiGHS's rounding
        bound = min(bound, answer.bound)
    cut_short = answer.status == "time limit" or (answer.status == "stopped" and effort.cancelled is not None)
    status = answer.status if cut_short else "feasible"
    return _Choice(order, _report(status, "HiGHS", value, bound))


def _report(unproved: Status, route: Literal["search", "HiGHS"], value: float, bound: float) -> SolverReport:
    """Optimal only where the bound proves it, whatever the solver says."""
    proved = bound - value <= 2 * OPTIMALITY_GAP * abs(value) + ROUNDING
    return SolverReport("optimal" if proved else unproved, route, value, value if proved else bound)


def _plan(problem: Problem, policy: str, choice: _Choice) -> Plan:
    title, order = POLICIES[policy].title, choice.units
    notes = [Note("warning", f"{title} breaks a rule. {breach}") for breach in broken_rules(problem, order)]
    if problem.market.ignores_its_forecast:
        notes.append(AVERAGE_WEEK)
    if problem.rules.demanding():
        demand = stock_targets.own_demand(problem).sum(axis=1)
        notes += notes_on_forced_units(problem.market, problem.rules, order.sum(axis=1), demand)
    if not order.any():
        notes.append(Note("info", f"{title} orders nothing: {_why_nothing(problem)}."))
    return Plan(
        policy,
        frozen(order, np.int64),
        frozen(order + problem.on_hand, np.int64),
        tuple(notes),
        choice.solver,
    )


def _why_nothing(problem: Problem) -> str:
    if not problem.eligible.any():
        return "no demand is expected for any style"
    allowed = " that the rules allow" if set(problem.rules.in_force()) - {"on_hand"} else ""
    further = "further " if problem.on_hand.any() else ""
    return (
        f"by its reckoning, no {further}unit{allowed} sells often enough over this horizon to cover its cost"
    )
