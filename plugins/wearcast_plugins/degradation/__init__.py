"""Degradation models."""
