"""Seasons of selling under a plan, and synthetic markets and histories."""

from stylesize.simulation.factors import demand_factors, one_factor, stratified_seasons
from stylesize.simulation.seasons import (
    DESTINATIONS,
    Sales,
    default_seasons,
    expected_shoppers,
    simulate,
    simulate_each,
)
from stylesize.simulation.summary import summarised

__all__ = [
    "DESTINATIONS",
    "Sales",
    "default_seasons",
    "demand_factors",
    "expected_shoppers",
    "one_factor",
    "simulate",
    "simulate_each",
    "stratified_seasons",
    "summarised",
]
