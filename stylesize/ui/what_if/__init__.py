"""What if: on the chain's order or one store's plan, and saved scenarios side by side."""
