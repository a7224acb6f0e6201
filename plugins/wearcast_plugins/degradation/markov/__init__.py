"""Degradation in discrete levels."""
