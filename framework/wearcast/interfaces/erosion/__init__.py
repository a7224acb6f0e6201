"""The interface of erosion, corrosion and wear models."""
