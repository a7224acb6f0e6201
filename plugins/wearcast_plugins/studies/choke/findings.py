"""What is found for one choke."""

from dataclasses import dataclass, field
from typing import Any

from wearcast.studies._shared import Arrays, Fit


@dataclass
class Findings:
    #: Its row of the summary.
    row: dict[str, Any]
    #: Groups of arrays, such as `readings/age`. Those of a group have the same length.
    arrays: Arrays = field(default_factory=dict)
    #: Its process, if one was fitted.
    fits: list[Fit] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
