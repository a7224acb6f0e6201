"""Failure thresholds."""
