"""Planning one store: the assortment, the policies, a planner's rules, and what a plan earns."""

from stylesize.planning.breaches import broken_rules
from stylesize.planning.formulas.assortment import Assortment, optimal_assortment
from stylesize.planning.formulas.stock_targets import split_units
from stylesize.planning.outcome import CellStory, Gain, Outcome, evaluate, explain_cell, gain
from stylesize.planning.policies import (
    MAIN_POLICIES,
    POLICIES,
    Plan,
    Policy,
    SolverReport,
    make_plan,
    make_plans,
    prove_ip,
)
from stylesize.planning.problem import Problem
from stylesize.planning.rules.rules_file import (
    rules_content,
    rules_from_document,
    rules_from_json,
    rules_to_json,
)
from stylesize.planning.rules.store_rules import Rules
from stylesize.planning.studies import IGNORING_SUBSTITUTION, StudyPoint, cost_of_rules, substitution_study
from stylesize.simulation import DESTINATIONS, Sales

__all__ = [
    "DESTINATIONS",
    "IGNORING_SUBSTITUTION",
    "MAIN_POLICIES",
    "POLICIES",
    "Assortment",
    "CellStory",
    "Gain",
    "Outcome",
    "Plan",
    "Policy",
    "Problem",
    "Rules",
    "Sales",
    "SolverReport",
    "StudyPoint",
    "broken_rules",
    "cost_of_rules",
    "evaluate",
    "explain_cell",
    "gain",
    "make_plan",
    "make_plans",
    "optimal_assortment",
    "prove_ip",
    "rules_content",
    "rules_from_document",
    "rules_from_json",
    "rules_to_json",
    "split_units",
    "substitution_study",
]
