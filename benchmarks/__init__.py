"""Speed, accuracy and forecast quality, beside the best alternative. See README.md here."""

from benchmarks.case import Figure, Race, Skip, accuracy, quality, scale, speed

__all__ = ["Figure", "Race", "Skip", "accuracy", "quality", "scale", "speed"]
