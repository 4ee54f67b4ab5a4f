"""The Replenish page, and the weekly backtest."""
