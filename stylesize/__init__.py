"""Size curves and stock plans for apparel and footwear."""
