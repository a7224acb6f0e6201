"""Degradation that follows use, temperature or a physical model, rather than age."""
