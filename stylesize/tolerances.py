"""The small numbers that guard arithmetic. A solver's own convergence tolerance stands beside the solver."""

# The floor of a divisor, or of a logarithm's argument, that may be zero. It is far below any count of units
# or amount of money, and the quotient stays finite even in 32-bit floats.
TINY = 1e-12

# The same for probabilities and their products, which can be far below TINY and still count.
UNDERFLOW = 1e-300

# What sums of floats may be off by. It is added before rounding down, and allowed for when comparing.
ROUNDING = 1e-9
