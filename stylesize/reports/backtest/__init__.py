"""Past orders and weeks, scored."""
