"""The choke study: from a production record to erosion and remaining life."""

from wearcast.studies.choke.study import Study

__all__ = ["Study"]
