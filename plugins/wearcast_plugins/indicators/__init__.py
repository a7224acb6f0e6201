"""Health indicators."""
