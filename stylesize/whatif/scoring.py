"""Plans of any origin, each with its simulated outcome on the same shoppers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stylesize.arrays import Ints
from stylesize.messages import Note
from stylesize.planning import Outcome, Plan, Problem, SolverReport, broken_rules, evaluate, make_plans
from stylesize.planning.outcome import Draw, simulated_each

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
    """Any units by style and size: their simulated outcome, and the rules that they break."""
    return ScoredPlan(key, evaluate(problem, units), broken_rules(problem, units))


def score_plan(problem: Problem, plan: Plan) -> ScoredPlan:
    """The same for a policy's plan, with its notes."""
    return replace(score_units(problem, plan.policy, plan.units), notes=plan.notes, solver=plan.solver)


def score_policies(problem: Problem, policies: Sequence[str]) -> dict[str, ScoredPlan]:
    """Each policy's plan, simulated on the same shoppers (common random numbers)."""
    plans = list(make_plans(problem, policies).values())
    outcomes = simulated_each(problem, [plan.units for plan in plans], Draw(seed=0))
    return {
        plan.policy: ScoredPlan(
            plan.policy, outcome, broken_rules(problem, plan.units), plan.notes, plan.solver
        )
        for plan, outcome in zip(plans, outcomes, strict=True)
    }
