"""The maintenance study: what a policy brings, and which is the cheapest."""

from wearcast.studies.maintenance.study import Study

__all__ = ["Study"]
