"""A supply shared among the stores, and its packs."""
