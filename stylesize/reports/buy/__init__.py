"""The chain's purchase order."""
