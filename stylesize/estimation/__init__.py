"""From a history to the market behind it, and how sure that is.

`fitting` takes each size range through `evidence`, which filters and arranges its rows, and then through one
estimator: `em` by default, `paper` for the paper's own, or `sales_only` where there is no stock. `markets`
turns the estimate into a market, and `notes` says what it cannot support. `comparison` scores rival models.

What the method assumes is in `priors`, and docs/method/estimation.md describes it.
"""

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
