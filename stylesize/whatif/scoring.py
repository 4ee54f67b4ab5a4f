"""Plans of any origin, each with its simulated outcome on the same shoppers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stylesize.arrays import Ints
from stylesize.messages import Note
from stylesize.planning import Outcome, Plan, Problem, SolverReport, broken_rules, evaluate, make_plans

PRACTICE, OWN = "practice", "own"


@dataclass(frozen=True, eq=False)
class ScoredPlan:
    """`key` is a policy's name, PRACTICE or OWN."""

    key: str
    outcome: Outcome
    breaches: tuple[str, ...]
    notes: tuple[Note, ...] = ()
    solver: SolverReport | None = None

    @property
    def units(self) -> Ints:
        return self.outcome.order


def score_units(problem: Problem, key: str, units: Ints) -> ScoredPlan:
    return ScoredPlan(key, evaluate(problem, units), broken_rules(problem, units))


def score_plan(problem: Problem, plan: Plan) -> ScoredPlan:
    return replace(score_units(problem, plan.policy, plan.units), notes=plan.notes, solver=plan.solver)


def score_policies(problem: Problem, policies: Sequence[str]) -> dict[str, ScoredPlan]:
    return {policy: score_plan(problem, plan) for policy, plan in make_plans(problem, policies).items()}
