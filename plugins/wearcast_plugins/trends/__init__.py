"""The shapes that expected degradation can take in time."""
