"""One store's plans."""
