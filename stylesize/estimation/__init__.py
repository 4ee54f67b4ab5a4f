"""From a history to the market behind it, and how sure that is. docs/method/estimation.md has the method."""

from stylesize.estimation.comparison.verdict import Comparison, ModelScore, compare_models
from stylesize.estimation.evidence.stock_records import Availability, availability
from stylesize.estimation.fit_file import fit_from_document, fit_text, fit_to_dict, parse_fit
from stylesize.estimation.fitting import fit_markets
from stylesize.estimation.options import METHODS, FitOptions
from stylesize.estimation.results import (
    DemandFlows,
    FarSpill,
    Fit,
    LostSales,
    RangeFit,
    Removed,
    Step,
    Substitution,
)

__all__ = [
    "METHODS",
    "Availability",
    "Comparison",
    "DemandFlows",
    "FarSpill",
    "Fit",
    "FitOptions",
    "LostSales",
    "ModelScore",
    "RangeFit",
    "Removed",
    "Step",
    "Substitution",
    "availability",
    "compare_models",
    "fit_from_document",
    "fit_markets",
    "fit_text",
    "fit_to_dict",
    "parse_fit",
]
