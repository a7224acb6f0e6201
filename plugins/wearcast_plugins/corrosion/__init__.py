"""Corrosion models."""
