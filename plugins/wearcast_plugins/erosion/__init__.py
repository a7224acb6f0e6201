"""Sand erosion models."""
