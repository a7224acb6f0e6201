"""Maintenance policies."""
