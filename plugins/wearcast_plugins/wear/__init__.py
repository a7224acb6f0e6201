"""Mechanical wear models."""
