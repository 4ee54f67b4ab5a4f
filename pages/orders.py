from stylesize.ui.orders import order_list, stock_flow
from stylesize.ui.shell import show

orders = order_list.current_standings()
order_list.headline(orders)
show.tabs(
    {"Placed orders": order_list.order_list, "Week by week (WSSI)": lambda _: stock_flow.wssi()},
    "orders",
    orders,
)
