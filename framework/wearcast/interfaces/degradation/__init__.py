"""The interface of degradation models, and the lives that any process gives."""
