"""What the estimate assumes before it sees any sales, and why.

Most variances are estimated from the data (empirical Bayes). The figures here only start them, bound them, or
stand in where the data say nothing. Shares and effects are in logs.
"""

# Added to a count of sales (Jeffreys' prior), so that no size's share and no store's rate is zero.
HALF_A_UNIT = 0.5

# The range's curve

# Keeps a size with no information near its starting share, within a factor of about 7 (a standard deviation
# of 2).
LOG_SHARE_PRECISION = 0.25
# The variance of the shares around a smooth curve starts at that of the usual dips at half sizes, about 20%.
USUAL_ROUGHNESS = 0.04
ROUGHNESS_WEIGHT = 2  # in sizes: a range of nine overrules it, and a range of four does not

# The curves of stores and of styles

# Beyond this a group shares nothing with the range's curve, and a larger variance changes little.
LARGEST_CURVE_VARIANCE = 2.0
# Each variance of the styles' curves, and of the coefficients that predict them, has an exponential prior
# with this mean: a tilt of 0.5, or about as far as real styles differ. A few sales of a few styles then
# cannot show that they differ without limit.
MEAN_STYLE_CURVE_VARIANCE = 0.25

# β

# Of a β that could be anything from 0 to 1. It is used for the curve's intervals.
UNIFORM_BETA_PRECISION = 12.0
# While β is estimated it has next to no prior: only enough to keep the equations solvable.
VAGUE_BETA_PRECISION = 0.01
# With a larger standard error, a 95% interval spans four fifths of all that β can be, and β is assumed.
LARGEST_USEFUL_BETA_ERROR = 0.2

# Popularity

# Styles, stores and periods always differ a little, even when there are too few to show it.
LEAST_POPULARITY_VARIANCE = 0.01
LARGEST_POPULARITY_VARIANCE = 25.0  # keeps one freak week from switching shrinkage off
# A style's rate is shared by the weeks of a month, so that a launch or a dead tail is not read as noise.
DAYS_OF_A_STYLES_PHASE = 28
# Where every visitor buys, the likelihood alone would raise attraction for ever.
LARGEST_ATTRACTION = 50.0
# Without visitor counts the buying rate is assumed. Its standard error is this, or half the rate if more.
BUYING_RATE_ERROR = 0.02
# A style is taken to serve at least this share of shoppers, lest one odd size make it a best seller.
LEAST_REACH = 0.001

# Stock

# Deliveries come halfway through a period. That counts as one expected sale against the sales after them.
USUAL_AFTER_DELIVERY = 0.5

# Time on sale, with sales alone: the units that a silence would have sold, beyond which it is not chance

UNITS_MISSED_IF_CLOSED = 7  # chance leaves such a stretch empty once in a thousand times
UNITS_MISSED_IF_NOT_LAUNCHED = 3  # once in twenty
