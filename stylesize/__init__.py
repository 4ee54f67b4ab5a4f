"""Size curves and stock plans for apparel and footwear, with size substitution counted.

The names below are the public interface; docs/python.md describes them. Every submodule is internal.
Each name is imported when it is first used, so that `stylesize --help` need not load the engine.
"""

import importlib.util
from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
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
else:
    _NAMES_BY_MODULE = {
        "api": ("backtest", "buy", "forecast", "replenish"),
        "chain": ("ChainProblem", "Packs", "allocate"),
        "choice": ("choice_probabilities",),
        "estimation": ("FitOptions",),
        "forecasting": ("Adjustments", "Promotion", "fit", "weeks_ahead"),
        "messages": ("InputError",),
        "model": ("Market", "Model", "ShopperType", "Store"),
        "model_file": ("load_model", "save_model"),
        "planning": ("Problem", "Rules", "evaluate", "gain", "make_plan", "optimal_assortment", "prove_ip"),
        "reading": ("ReadOptions", "read_history"),
        "simulation.demo": ("demo_history",),
        "simulation.synthetic": ("generate_history", "history_table", "synthetic_market"),
    }

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        if (
            not name.startswith("_")
            and name.isidentifier()
            and importlib.util.find_spec(f"{__name__}.{name}")
        ):
            return importlib.import_module(f"{__name__}.{name}")  # as if it had been imported with the rest
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
