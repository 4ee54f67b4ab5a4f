"""A figure with the interval in which it is likely to lie."""

from dataclasses import dataclass

LIKELY = 0.8  # the share of outcomes inside a prediction interval, unless another is asked for


@dataclass(frozen=True)
class Interval:
    """An expected value with its prediction interval, or an estimate with its confidence interval.

    `standard_error` is the noise that simulation leaves in the mean itself, where that was measured.
    """

    mean: float
    low: float
    high: float
    standard_error: float = 0.0

    @property
    def estimate(self) -> float:
        """The mean, under the name that it has for a fitted parameter."""
        return self.mean

    def holds(self, actual: float) -> bool:
        return self.low <= actual <= self.high
