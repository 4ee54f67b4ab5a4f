"""The pages of one style and of one store."""
