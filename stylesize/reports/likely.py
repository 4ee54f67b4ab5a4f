"""Figures with their likely range (the 80% prediction interval), in words."""

from stylesize.intervals import Interval
from stylesize.reports import words
from stylesize.reports.words import count, percent


def likely_money(figure: Interval, currency: str | None) -> str:
    return words.rough_money(figure.mean, figure.high - figure.low, currency)


def money_range(figure: Interval, currency: str | None) -> str:
    return words.money_range(figure.low, figure.high, currency)


def units_range(figure: Interval) -> str:
    return f"{count(round(figure.low))} to {count(round(figure.high))}"


def share_range(figure: Interval) -> str:
    return f"{percent(figure.low)} to {percent(figure.high)}"
