from stylesize.ui.backtest.orders import orders
from stylesize.ui.shell import show
from stylesize.ui.week.backtest import weekly_backtest

show.tabs({"One order": orders, "Week by week": weekly_backtest}, "replay")
