"""Material loss from operating conditions."""

from typing import ClassVar

from wearcast.interfaces.plugin import Plugin


class ErosionModel(Plugin):
    """Material loss from operating conditions."""

    interface: ClassVar[str] = "erosion"
