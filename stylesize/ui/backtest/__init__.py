"""The backtest of one order, for a tab of the Forecast page."""
