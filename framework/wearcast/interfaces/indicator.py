"""Degradation paths from an operating record."""

from typing import ClassVar

from wearcast.interfaces.plugin import Plugin


class HealthIndicator(Plugin):
    """Degradation paths from an operating record."""

    interface: ClassVar[str] = "indicator"
