"""Size curves and stock plans for apparel and footwear, with size substitution counted.

The names below are the public interface; docs/python.md describes them. Every submodule is internal.
"""

from stylesize import kernel_cache  # noqa: F401  (before any loop is defined)
from stylesize.api import backtest, buy, forecast, replenish
from stylesize.chain import ChainProblem, Packs, allocate
from stylesize.choice import choice_probabilities
from stylesize.estimation import FitOptions
from stylesize.forecasting import Adjustments, Promotion, fit, weeks_ahead
from stylesize.messages import InputError
from stylesize.model import Market, Model, ShopperType, Store
from stylesize.model_file import load_model, save_model
from stylesize.planning import Problem, Rules, evaluate, gain, make_plan, optimal_assortment, prove_ip
from stylesize.reading import ReadOptions, read_history
from stylesize.simulation.demo import demo_history
from stylesize.simulation.synthetic import generate_history, history_table, synthetic_market

__all__ = [
    "Adjustments",
    "ChainProblem",
    "FitOptions",
    "InputError",
    "Market",
    "Model",
    "Packs",
    "Problem",
    "Promotion",
    "ReadOptions",
    "Rules",
    "ShopperType",
    "Store",
    "allocate",
    "backtest",
    "buy",
    "choice_probabilities",
    "demo_history",
    "evaluate",
    "fit",
    "forecast",
    "gain",
    "generate_history",
    "history_table",
    "load_model",
    "make_plan",
    "optimal_assortment",
    "prove_ip",
    "read_history",
    "replenish",
    "save_model",
    "synthetic_market",
    "weeks_ahead",
]
