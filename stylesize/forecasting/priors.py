"""What the forecast believes before it has seen any sales, and why. docs/method/forecast.md has the method.

Times are in weeks. A variance is that of a factor with mean 1, so 0.09 is an error of about 30%.
Where several values are listed, the history's own past chooses among them.
"""

import numpy as np

# Learning from the history's own past
TRIAL_WEEKS = 8.0  # the horizon of a trial forecast: that of a usual reorder
MOST_TRIALS = 26  # half a year of origins: in a first year, earlier ones had too little behind them
MOST_TRIALS_AFTER_A_YEAR = 52  # so that no one season sets the errors

# Exposure
HALF_A_UNIT = 0.5  # added to a count of sales (Jeffreys' prior), so that none is no rate of zero
ROW_UNITS = 2.0  # of weight on the style's and the store's rate, against the sales of one store and period
LEAST_EXPOSURE_OF_A_SALE = 0.02  # of its period: a size that nobody is thought to want still met a shopper

# Prices
EVERYDAY_DISCOUNT = 0.1  # staff and loyalty discounts, which draw nobody in
DEEPEST_MARKDOWN = 0.6  # beyond the everyday discount; deeper ones are too rare to measure
USUAL_RESPONSE = 2.5  # 40% off about doubles sales
RESPONSE_DEVIATION = 1.0  # of a range's response from the usual one
MOST_RESPONSE = 8.0  # 40% off sells 11 times as much
STYLE_RESPONSE_DEVIATION = 2.0  # of one style's from its range's: some sell 20 times as much, some no more
UNITS_OF_A_PRICE_CHANGE = 60.0  # beyond these, what else changed that week outweighs chance
RUNNING_HALF_LIFE = 1.0  # of the sales that tell a running markdown's lift, which changes fast
MARKDOWN_PERIODS = 4.0  # of weight on "as likely to end as to last"
CLEARANCE_MARKDOWN = 0.25  # deeper than the usual promotion
CLEARANCE_WEEKS = 3.0  # longer than a promotion: Black Friday takes two

# The like-for-like index
INDEX_HALF_LIFE = 2.0  # of the weeks that a style's sales are compared with
INDEX_UNITS = 5.0  # of weight on "the level of the period before"
INDEX_TRACE = 0.05  # units given to each style: one with no sale lately would otherwise expect none at all
SALE_WEEK = 1.4  # times a quiet week, beyond chance
SALE_WEEK_ERRORS = 3.0  # the standard errors of a week's units that count as chance
LIFTED_WEEK = 1.15  # a week in which markdowns sold so much more was a sale week too
RECURRING_PEAKS = 5  # in half a year: about monthly, as with pay days or a market stall
LONGEST_SALE_WINDOW = 8.0  # a rise that fills over two thirds of these weeks is the new level

# The range's level ahead
LOOK_BACK = 26.0  # the weeks that define an ordinary one
RISE_KEPT = 0.5  # from one week to the next: most rises are events, while falls last
LAST_YEAR = {0.0: 0.1, 0.5: 0.2, 1.0: 0.7}  # how far to follow it, with weights: clothes are seasonal
WIDEST_SEASON = 5.0  # times today's level, either way
LEAST_TRIAL_ERROR = 0.05  # in logs: settings that miss by less are as good as each other
LEVEL_UNITS = 25.0  # with fewer, a week's level is mostly chance

# A style's rate
PROCESS_VARIANCES = (0.0, 0.002, 0.01, 0.04, 0.15, 0.5, 1.5)  # that a week adds: from a basic to a fad
LEAST_POSTERIOR_SHAPE = 0.05  # units of evidence that are left however long a style goes unseen
CLEAR_DRIFT = 0.01  # a process variance at which the latest weeks say more than the earlier ones
WEEK_VARIANCES = (0.0, 0.05, 0.25)  # of one week's passing swing
UNLIKE_ITS_RANGE = 0.1  # the probability that a style needs settings of its own
FIT_HALF_LIFE = 13.0  # of the record by which it gets them
MOST_HIDDEN_DEMAND = 4.0  # times the sales of a first week that sold out
AGES = (13.5,)  # the weeks on sale that divide young styles from established ones
RANKS = (0.7,)  # the share of sales that divides best sellers from the tail
SURGE = 2.0  # times its forecast, beyond which a style's sales say nothing of the range's
LEAST_SALES_KEPT = 0.05  # of a group's forecast: a steeper fall is a stop, and not decay
BORROWED_STYLES = 20.0  # the weight of its rank's average in a group's decay and variance

# The combination with the rate of sale
RATE_OF_SALE_HALF_LIFE = 1.25  # about a planner's last four weeks: the model is the one with a long memory
RATE_OF_SALE_EXPOSURE = 0.1  # weeks of weight on the model, for a style that was hardly in stock lately
RATE_OF_SALE_WEIGHT = 0.5  # equal weights are hard to beat
LONE_SIZE_ELASTICITY = 0.2  # a size that is left alone, of five, sells 1.4 times its share of a full run

# A style's size curve
CURVE_PERSISTENCE = {1.0: 0.6, 0.75: 0.1, 0.5: 0.3}  # with weights: fit lasts, and chance stock-outs do not
LEAST_PERSISTENCE_VARIANCE = 0.01  # of its measurement, however many styles agree
CURVE_UNITS = 10.0  # of a size, at which its departure from the range's curve is half chance

# A store's share
STORE_HALF_LIVES = (2.0, 6.0, 18.0, np.inf)
USUAL_STORE_HALF_LIFE = 6.0
STORE_UNITS = 5.0  # of weight on "trading as usual"
EFFECT_UNITS = np.array([0.5, 1.0, 2.0, 4.0, 8.0, 20.0, 60.0, 1000.0])  # on "no store-by-style effect"

# Forecast errors over a trial's horizon, where there is no past to forecast
RANGE_VARIANCE = 0.09
RANGE_VARIANCE_TRIALS = 4.0  # that it counts as: trials have seen neither the coming season nor a sale
RANGE_VARIANCE_TRIALS_AFTER_A_YEAR = 0.5  # when they have
STYLE_VARIANCE = 0.3
LOCAL_VARIANCE = 0.15  # beyond the posterior variance of the store-by-style effect

# Bounds on forecast errors, and their growth
MOST_RANGE_VARIANCE = 1.0  # one freak trial must not make every interval useless
MOST_LOCAL_VARIANCE = 3.0
MOST_STYLE_VARIANCE = 4.0
RANGE_VARIANCE_GROWTH = 0.25  # the power of the distance: a random walk has 1, but trade wanders back

# Silence
SHORTEST_SILENCE = 3.0  # a late file or a refit is no closure
TELLING_UNITS = 8.0  # expected and not sold: chance does that once in 3,000 times
SUGGESTIVE_UNITS = 3.0  # once in 20 times, which is enough beside other evidence
RATE_BEFORE_SILENCE = 8.0  # the weeks that give the rate by which a silence is judged
STRAY_STOCK = 0.25  # weeks of sales that still count as sold out: a display piece or a miscount
BUSY_UNITS = 5.0  # a period, at which one with no sale is more likely a gap in the files than chance
