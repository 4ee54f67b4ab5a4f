"""Internal. A planner's assumptions: scenarios, what-ifs, prices and her own plans."""

from stylesize.whatif.changes import AddedSize, Changes, NewStyle, fitting_place
from stylesize.whatif.order_what_if import AS_PLANNED, OrderWhatIf, RangeSize
from stylesize.whatif.own_plans import (
    busiest_start,
    cells_of,
    parse_ratio,
    plan_by_ratio,
    split_by_sales,
    units_of,
)
from stylesize.whatif.places import CLUSTER_PREFIX, places_of
from stylesize.whatif.pricing import Pricing
from stylesize.whatif.scenario import NO_WHAT_IF, Scenario, WhatIf, scenario_from_document, scenario_to_dict
from stylesize.whatif.scoring import OWN, PRACTICE, ScoredPlan, score_plan, score_policies, score_units

__all__ = [
    "AS_PLANNED",
    "CLUSTER_PREFIX",
    "NO_WHAT_IF",
    "OWN",
    "PRACTICE",
    "AddedSize",
    "Changes",
    "NewStyle",
    "OrderWhatIf",
    "Pricing",
    "RangeSize",
    "Scenario",
    "ScoredPlan",
    "WhatIf",
    "busiest_start",
    "cells_of",
    "fitting_place",
    "parse_ratio",
    "places_of",
    "plan_by_ratio",
    "scenario_from_document",
    "scenario_to_dict",
    "score_plan",
    "score_policies",
    "score_units",
    "split_by_sales",
    "units_of",
]
