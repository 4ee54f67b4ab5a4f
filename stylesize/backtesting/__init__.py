"""Going back to earlier dates in a history: decide on what was known then, and score it on what followed."""
