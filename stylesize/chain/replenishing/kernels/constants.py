"""What the weekly plan assumes, and why. The forecast's priors are in `forecasting/priors.py`.

The loops take these in when compiling, so a change here renews their cache as a change to a kernel does.
"""

# --- Forecast error ---

# A style's demand in the whole chain is low, middling or high. Five levels did no better.
LEVEL_PROBABILITIES = (0.3, 0.5, 0.2)

# --- The tables of future requests ---

# Shadow prices run from the handling cost to the selling price in so many steps, even in their square root.
PRICE_STEPS = 24

# A size's later demand in a store runs from LEAST_DEMAND, in steps of DEMAND_STEP between logarithms.
LEAST_DEMAND = 0.004
DEMAND_STEP = 0.12

# It stops at so many units for each later shipment, within these bounds. More is counted in lots, since at
# such rates only the ratio of stock to demand matters.
MOST_DEMAND_A_SHIPMENT = 4
MOST_DEMAND_BOUNDS = (24, 100)

# Stock is tabulated as deep as it could sell: the mean, so many standard deviations and a few units more.
DEPTH_DEVIATIONS = 6
DEPTH_EXTRA_UNITS = 3
MOST_STOCK = 240

# Holding costs, as shares of the price, are rounded to steps between logarithms, so that styles share tables.
HOLDING_STEP = 0.25
HOLDING_BOUNDS = (1e-4, 1.0)

# --- Valuing a unit ---

# Beyond this demand in the first weeks, units are counted and sent several at a time. One more hardly matters
# there, and the work would grow with the square of the demand.
SINGLE_UNITS_UP_TO = 40.0

# The outcomes of the first weeks are listed until those left are this unlikely, or there are so many.
NEGLIGIBLE_PROBABILITY = 1e-5
MOST_OUTCOMES = 1_000

# --- The greedy search ---

# A unit that gains less than this share of its price can wait for the next shipment.
LEAST_GAIN = 1e-3

# Lazy greedy takes a move that keeps this share of the best gain known. Valuing again for less would take
# quadratic time.
STILL_BEST = 0.95

# Each pruning keeps at least this share of the routes, so that units can regroup on those that stay.
ROUTES_KEPT = 1 / 5

# Above so many routes from each sending store, the plan warns that stores could not make them.
MANY_ROUTES = 5

# --- Min and max levels ---

# The cycle service level: the probability that the min lasts until the next shipment arrives.
SERVICE_LEVEL = 0.9
