"""The hierarchical thinning model."""
