"""The decisions as calls on a model and tables. `stylesize` exports them, and the commands call them."""

from stylesize.api.backtests import backtest
from stylesize.api.decisions import buy, forecast, replenish

__all__ = ["backtest", "buy", "forecast", "replenish"]
