"""Forecasts replayed on histories whose end is known, and their scores."""
