"""The interface of health indicators."""
