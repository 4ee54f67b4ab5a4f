"""This week's shipments, transfers and broken runs."""
