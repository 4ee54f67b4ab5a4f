"""The history and the estimate."""
