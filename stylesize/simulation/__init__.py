"""Seasons of selling under a plan, and synthetic markets and histories."""

from stylesize.simulation.seasons import DESTINATIONS, Sales, default_seasons, expected_shoppers, simulate

__all__ = ["DESTINATIONS", "Sales", "default_seasons", "expected_shoppers", "simulate"]
