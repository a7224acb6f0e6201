"""A rule for when to inspect and replace."""

from typing import ClassVar

from wearcast.interfaces.plugin import Plugin


class MaintenancePolicy(Plugin):
    """A rule for when to inspect and replace."""

    interface: ClassVar[str] = "policy"
