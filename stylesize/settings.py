"""The names and defaults that the flags share with the engine. Nothing slow is imported here."""

from typing import Literal, get_args

PAPER_BETA = 0.249
USUAL_BUYING_RATE = 0.02
USUAL_HANDLING = 0.005
USUAL_DATES = 9  # of a backtest
MOST_DATES = 200

POLICY_NAMES = (
    "recommended",
    "ip",
    "fluid",
    "newsvendor",
    "ip-fractional",
    "fluid-safety",
    "newsvendor-normal",
)

Stocking = Literal["pooled", "refilled", "pushed"]
STOCKINGS = get_args(Stocking)

StockKind = Literal["on_hand", "warehouse", "in_transit", "on_order"]
ON_HAND: StockKind = "on_hand"
WAREHOUSE: StockKind = "warehouse"
IN_TRANSIT: StockKind = "in_transit"
ON_ORDER: StockKind = "on_order"
TITLES: dict[StockKind, str] = {
    ON_HAND: "Stock in stores",
    WAREHOUSE: "Warehouse stock",
    IN_TRANSIT: "Stock in transit",
    ON_ORDER: "Open orders",
}
