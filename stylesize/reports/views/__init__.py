"""One style, or one store, as a meeting asks about it."""
