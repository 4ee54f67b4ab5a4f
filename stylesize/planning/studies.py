"""Questions that take several plans to answer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from stylesize.messages import InputError
from stylesize.planning.outcome import Draw, Gain, Outcome, evaluate, gain, simulated_each
from stylesize.planning.policies import MAIN_POLICIES, make_plan, make_plans
from stylesize.planning.problem import Problem
from stylesize.planning.rules.store_rules import Rules

IGNORING_SUBSTITUTION = "ignoring-substitution"


@dataclass(frozen=True)
class StudyPoint:
    """One policy's simulated profit at one horizon and β."""

    visitors: float
    beta: float
    policy: str
    profit_per_visitor: float
    standard_error: float


def cost_of_rules(problem: Problem, policy: str = "recommended", *, seed: int = 0) -> Gain:
    """How much more the policy would earn with no rules, on the same stock on hand and the same shoppers."""
    free = replace(problem, rules=Rules(on_hand=problem.rules.on_hand))
    without, with_rules = (
        evaluate(each, make_plan(each, policy, seed=seed).units, seed=seed) for each in (free, problem)
    )
    return gain(without, with_rules)


def substitution_study(
    problem: Problem,
    horizons: Sequence[float],
    *,
    policies: Sequence[str] = MAIN_POLICIES,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[StudyPoint, ...]:
    """Each policy's profit per visitor at each horizon, in visitors, at the market's β and at β = 1.

    IGNORING_SUBSTITUTION is the recommended plan made as if β were 0.
    """
    if not all(visitors > 0 for visitors in horizons):
        raise InputError("Every horizon of the study must be more than 0 visitors.")
    points: list[StudyPoint] = []
    for done, visitors in enumerate(horizons, start=1):
        points += _points(replace(problem, visitors=visitors), policies, seed)
        if progress:
            progress(done, len(horizons))
    return tuple(points)


def _points(problem: Problem, policies: Sequence[str], seed: int) -> Iterator[StudyPoint]:
    blind = make_plan(_at_beta(problem, 0.0), seed=seed)
    for beta in dict.fromkeys([problem.market.beta, 1.0]):
        actual = _at_beta(problem, beta)
        plans = make_plans(actual, policies, seed=seed) | {IGNORING_SUBSTITUTION: blind}
        outcomes = simulated_each(actual, [plan.units for plan in plans.values()], Draw(seed))
        yield from map(_point, plans, outcomes)


def _at_beta(problem: Problem, beta: float) -> Problem:
    return replace(problem, market=problem.market.with_beta(beta))


def _point(policy: str, outcome: Outcome) -> StudyPoint:
    visitors, beta = outcome.problem.visitors, outcome.problem.market.beta
    return StudyPoint(
        visitors, beta, policy, outcome.profit / visitors, outcome.profit_standard_error / visitors
    )
