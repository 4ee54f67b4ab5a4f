"""The one PuLP adapter: program (19) and the planner's rules, solved by HiGHS."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import highspy
import numpy as np
import pulp

from stylesize.arrays import Floats, Ints
from stylesize.choice import NO_SIZE
from stylesize.messages import InputError
from stylesize.planning.formulas.stock_targets import demand_alone
from stylesize.planning.problem import UNLIMITED, Limits, Problem
from stylesize.tolerances import ROUNDING

Status = Literal["optimal", "feasible", "time limit", "stopped", "infeasible"]
OPTIMALITY_GAP = 1e-6
LIGHT: dict[str, Any] = {  # what costs HiGHS most of its time on a small problem
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
_STATUSES: dict[Any, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible",
    highspy.HighsModelStatus.kTimeLimit: "time limit",
}


@dataclass(frozen=True, eq=False)
class Answer:
    """Why HiGHS stopped, its best order if it has one, and its bound on the objective."""

    status: Status
    order: Ints | None
    bound: float


@dataclass(frozen=True, kw_only=True)
class Effort:
    """When to stop. A limit on nodes is reproducible; one on seconds is not."""

    seconds: float = math.inf
    nodes: int = highspy.kHighsIInf
    gap: float = OPTIMALITY_GAP
    cancelled: Callable[[], bool] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)


def solve_program(
    problem: Problem, *, whole_sales: bool, effort: Effort, start: Ints | None = None
) -> Answer:
    """Program (19), with the general model's types and the planner's rules."""
    demand = demand_alone(problem)
    model = _OrderModel(problem.limits, np.ceil(demand))
    most_sold = np.floor(demand + ROUNDING) if whole_sales else demand
    unit, shelf = problem.money_unit, np.where(problem.on_hand > 0, 1, model.ordered)
    price, cost, profit = (problem.net_price / unit).tolist(), (problem.net_cost / unit).tolist(), []
    for (j, k), pull in np.ndenumerate(_choice_shares(model, problem, shelf)):
        sold = model.variable(float(most_sold[j, k]), whole_sales)
        model.require(sold <= float(problem.visitors * problem.market.attraction[j]) * pull)
        model.require(sold <= model.units[j, k] + int(problem.on_hand[j, k]))
        profit.append(price[j] * sold - cost[j] * model.units[j, k])
    answer = model.maximised(pulp.lpSum(profit), effort, start)
    return Answer(answer.status, answer.order, answer.bound * unit)


def nearest_allowed(problem: Problem, limits: Limits, order: Ints) -> Ints:
    """An order close to this one that keeps every rule, or an InputError that names the rules in conflict."""
    model = _OrderModel(limits, order)
    distances = []
    for cell, units in np.ndenumerate(order):
        distances.append(model.variable(None))
        model.require(distances[-1] >= model.units[cell] - int(units))
        model.require(distances[-1] >= int(units) - model.units[cell])
    found = model.maximised(-pulp.lpSum(distances), Effort(nodes=20, gap=0.2)).order
    if found is None or limits.breach(found):
        found = _any_allowed(limits).order
    if found is None or limits.breach(found):
        raise _conflict(problem)
    return found


def _any_allowed(limits: Limits) -> Answer:
    model = _OrderModel(limits, limits.lowest)
    return model.maximised(pulp.lpSum([]), Effort(nodes=2_000))


def _conflict(problem: Problem) -> InputError:
    """Drop each rule in turn, and keep it only if the conflict goes with it."""
    rules = problem.rules
    if _any_allowed(problem.limits).status != "infeasible":
        return InputError(
            f"No plan was found that keeps all of: {'; '.join(rules.describe())}. Relax one of them."
        )
    for name in rules.in_force():
        fewer = rules.without(name)
        if _any_allowed(Problem(problem.market, problem.visitors, rules=fewer).limits).status == "infeasible":
            rules = fewer
    named = list(rules.describe())
    all_made = replace(problem.market, made=np.ones(problem.market.shape, bool))
    if _any_allowed(Problem(all_made, problem.visitors, rules=rules).limits).status != "infeasible":
        named.append("the sizes that each style is made in")
    return InputError(
        f"These rules conflict: {'; '.join(named)}. No plan keeps them all, so relax one of them."
    )


def _choice_shares(model: "_OrderModel", problem: Problem, shelf: np.ndarray) -> np.ndarray:
    """Constraints (14) to (18): each cell's choice probability over its style's attraction."""
    shoppers, attraction = problem.shoppers, problem.market.attraction
    shares = np.empty(shelf.shape, dtype=object)
    for cell in np.ndindex(shelf.shape):
        shares[cell] = pulp.LpAffineExpression()
    for kind in np.flatnonzero(shoppers.weight):
        no_purchase = model.variable(1)
        weight, beta = float(shoppers.weight[kind]), float(shoppers.beta[kind])
        probabilities = [no_purchase]
        for j, (first, second) in enumerate(
            zip(shoppers.first[:, kind], shoppers.second[:, kind], strict=True)
        ):
            has_first = 0 if first == NO_SIZE else shelf[j, first]
            considered = [] if first == NO_SIZE else [(first, has_first, 1.0)]
            if second != NO_SIZE and beta > 0:
                considered.append((second, model.product(1 - has_first, shelf[j, second]), beta))  # (14)
            for size, considers, tolerance in considered:
                fit = tolerance * float(shoppers.size_effects[j, kind])
                share = model.product(considers, no_purchase)  # (16), (17)
                probabilities.append(float(attraction[j]) * fit * share)
                shares[j, size] += weight * fit * share  # (18)
        model.require(pulp.lpSum(probabilities) == 1)  # (15)
    return shares


class _OrderModel:
    """The order's variables under the planner's rules. `useful` is the most worth ordering but for a rule."""

    def __init__(self, limits: Limits, useful: Floats | Ints) -> None:
        self._program, self._count, self._limits = pulp.LpProblem("plan", pulp.LpMaximize), 0, limits
        most = limits.deepest(useful) // limits.step
        self._packs = np.frompyfunc(lambda top: self.variable(top, whole=True), 1, 1)(most)
        self.ordered = np.frompyfunc(lambda top: self.variable(min(top, 1), whole=True), 1, 1)(most)
        self.units = self._packs * limits.step
        for cell in np.ndindex(most.shape):
            self._add_cell_rules(cell, int(most[cell]))
        for j in range(len(most)):
            self._add_style_rules(j)
        self._add_shared_rules()

    def variable(self, most: float | None, whole: bool = False) -> pulp.LpVariable:
        self._count += 1
        top = None if most is None else float(most)
        return self._program.add_variable(
            f"v{self._count}", 0, top, pulp.LpInteger if whole else pulp.LpContinuous
        )

    def require(self, constraint: pulp.LpConstraint) -> None:
        self._program.addConstraint(constraint)

    def product(self, switch: Any, amount: Any) -> Any:
        """`switch`, which is 0 or 1, times `amount`, which is from 0 to 1."""
        if isinstance(switch, int) or isinstance(amount, int):
            return switch * amount
        product = self.variable(1)
        for constraint in (product <= amount, product <= switch, product >= amount + switch - 1):
            self.require(constraint)
        return product

    def maximised(
        self, objective: pulp.LpAffineExpression, effort: Effort, start: Ints | None = None
    ) -> Answer:
        self._program.setObjective(objective + 0 * self.variable(0))  # PuLP wants a variable in it
        # PuLP only builds the model: it reports a time-out as optimal.
        adapter = pulp.HiGHS(msg=False, threads=1)
        adapter.createAndConfigureSolver(self._program)
        adapter.buildSolverModel(self._program)
        highs = self._program.solverModel
        index = np.frompyfunc(lambda variable: variable.index, 1, 1)
        packs, ordered = index(self._packs).astype(np.int32), index(self.ordered).astype(np.int32)
        if start is not None:
            values = np.append(start // self._limits.step, start > 0).astype(float)
            highs.setSolution(len(values), np.append(packs, ordered), values)
        status, solution = run_highs(highs, effort)
        order = None if solution is None else np.rint(solution[packs]).astype(np.int64) * self._limits.step
        bound = -highs.getInfo().mip_dual_bound  # negated for a maximum, and 0 until HiGHS has one
        return Answer(status, order, bound if bound or status == "optimal" else math.inf)

    def _add_cell_rules(self, cell: tuple[int, ...], most_packs: int) -> None:
        limits = self._limits
        self.require(self.units[cell] >= int(limits.least[cell]) * self.ordered[cell])
        self.require(self._packs[cell] <= most_packs * self.ordered[cell])
        if limits.lowest[cell]:
            self.require(self.units[cell] >= int(limits.lowest[cell]))
            self.require(self.units[cell] <= int(limits.highest[cell]))

    def _add_style_rules(self, j: int) -> None:
        limits, total, ordered = self._limits, pulp.lpSum(self.units[j]), self.ordered[j]
        if limits.must_order[j]:
            self.require(total >= int(limits.style_least[j]))
        if limits.style_most[j] < UNLIMITED:
            self.require(total <= int(limits.style_most[j]))
        if limits.style_least[j] > 1:
            for is_ordered in ordered:
                self.require(total >= int(limits.style_least[j]) * is_ordered)
        for core, fringe in itertools.product(ordered[limits.core[j]], ordered[limits.fringe[j]]):
            self.require(fringe <= core)

    def _add_shared_rules(self) -> None:
        shared = self._limits.shared
        for per_style, per_size, low, high in zip(
            shared.per_style, shared.per_size, shared.low, shared.high, strict=True
        ):
            weights = (np.outer(per_style, per_size) * self._limits.step).ravel().tolist()
            used = pulp.LpAffineExpression(zip(self._packs.ravel(), weights, strict=True))
            self.require(used == float(high) if low == high else used <= float(high))


def new_highs() -> highspy.Highs:
    """Always one thread: HiGHS refuses to run if the number changes between solves."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    return highs


def run_highs(highs: highspy.Highs, effort: Effort) -> tuple[Status, Floats | None]:
    """Solve, and read the true status."""
    options = {
        "time_limit": effort.seconds,
        "mip_max_nodes": effort.nodes,
        "mip_rel_gap": effort.gap,
    }
    for name, value in {**options, **effort.options}.items():
        highs.setOptionValue(name, value)
    if cancelled := effort.cancelled:
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(cancelled())))
    highs.run()
    solved = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    solution = np.array(highs.getSolution().col_value) if solved else None
    return _STATUSES.get(highs.getModelStatus(), "stopped"), solution
