"""Figures with an 80% range, in words."""

from stylesize.chain import SimulatedMean
from stylesize.chain.buying import Likely
from stylesize.planning import Bounds
from stylesize.reports import words
from stylesize.reports.words import count, percent


def likely_money(figure: Likely | SimulatedMean, currency: str | None) -> str:
    return words.rough_money(figure.mean, figure.high - figure.low, currency)


def money_range(figure: Likely | Bounds, currency: str | None) -> str:
    return words.money_range(figure.low, figure.high, currency)


def units_range(figure: Likely | Bounds) -> str:
    return f"{count(round(figure.low))} to {count(round(figure.high))}"


def share_range(figure: Bounds) -> str:
    return f"{percent(figure.low)} to {percent(figure.high)}"
