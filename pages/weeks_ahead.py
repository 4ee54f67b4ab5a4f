from stylesize.ui.backtest.orders import orders
from stylesize.ui.plan.forecast_page import forecast
from stylesize.ui.shell import show
from stylesize.ui.week.backtest import weekly_backtest

show.tabs(
    {"The weeks ahead": forecast, "Backtest: one order": orders, "Backtest: week by week": weekly_backtest},
    "part",
)
