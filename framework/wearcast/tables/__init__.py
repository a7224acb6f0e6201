"""Reading users' files, and units of measure."""

from wearcast.tables import forks as forks  # it must be watching before a host forks
