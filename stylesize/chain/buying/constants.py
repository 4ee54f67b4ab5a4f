"""What the buy assumes, and why. The forecast's priors are in `forecasting/priors.py`.

The tolerances of the compiled loops stand beside them, in `marginal_analysis.py`.
"""

# --- Forecast error ---

# A style's demand is taken at so many levels. Where no size has more than THIN_DEMAND units in one place,
# Poisson noise blurs the steps between the levels, and fewer do as well.
LEVELS = 32
LEVELS_IF_THIN = 12
THIN_DEMAND = 20

# The seasons drawn for the 80% prediction intervals: a hundred lie beyond either end.
SEASONS = 1_024

# --- The newsvendor's critical ratio ---

# Stock that costs nothing, or keeps all its value, would be ordered without end. So a unit needs at least
# this probability of selling, and the service level stops as far short of 1.
LEAST_SELLING_PROBABILITY = 0.005
HIGHEST_SERVICE_LEVEL = 1 - LEAST_SELLING_PROBABILITY

# With no price or no cost, a lost sale and a leftover are taken to weigh the same.
CRITICAL_RATIO_WITHOUT_MONEY = 0.5

# A planner who gave no leftover value is told what the order would be at this share of cost.
TRIAL_LEFTOVER_VALUE = 0.5

# --- Splitting a given quantity ---

# Up to so many packs, the greedy split is improved by exchanges. With more it is within a hair of the best.
MOST_PACKS_EXCHANGED = 60

# --- Suppliers' minimums ---

# The knapsack over suppliers cuts the budget into so many parts. Every number up to ten divides it.
BUDGET_PARTS = 2_520

# Beyond so many times its forecast a style sells no more, so that each further unit loses the same.
SATURATING_DEPTH = 5

# Added to the budget's shadow price, to find cheaper ways to a minimum. At the last, only cost counts.
SHADOW_PRICE_STEPS = (0.2, 0.5, 1, 1.5, 2, 3, 5, 10, 1e6)

# The last greedy step may overshoot a minimum, so this many other styles are tried in its place.
FINISHES_TRIED = 3

# --- The first shipment ---

# Safety stock, in standard deviations: a size lasts until its first refill nine times in ten.
SAFETY_FACTOR = 1.28

# --- What a planner is asked to check ---

# An order of over so many times the recent rate of sale, or the forecast.
UNUSUAL_ORDER = 2.0

# A forecast of over so many times the rate of sale. Broken size runs alone often halve the sales.
UNUSUAL_FORECAST = 3.0

# The same for one size, whose sales a stock-out cuts further than a style's.
UNUSUAL_SIZE_ORDER = 5.0

# One store with over this share of a style's recent sales, and over so many times its usual share.
LOPSIDED_SHARE = 1 / 3
UNUSUAL_STORE_SHARE = 3.0

# A rate from fewer sales has a standard error above 30%.
FEW_SALES = 10

# Styles with no price or cost are left out. From this share of the forecast on, that is a warning.
UNPRICED_SHARE_TO_WARN_OF = 0.05
