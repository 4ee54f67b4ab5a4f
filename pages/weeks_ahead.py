from stylesize.ui.backtest.orders import orders
from stylesize.ui.plan.forecast_page import forecast
from stylesize.ui.shell import frame
from stylesize.ui.week.backtest import weekly_backtest

PARTS = {
    "Forecast": forecast,
    "Backtest: one order": orders,
    "Backtest: week by week": weekly_backtest,
}

draw = PARTS[frame.part_picker(list(PARTS), "part")]
if draw is not weekly_backtest:
    frame.pickers()
draw()
