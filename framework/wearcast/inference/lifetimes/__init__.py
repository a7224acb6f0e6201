"""Lifetime distributions fitted to failure records."""
