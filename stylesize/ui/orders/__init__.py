"""Placing orders, and the page that lists them."""
