"""The key that gives a valve's Cv against its opening."""

from typing import Literal

from pydantic import Field

import wearcast as wc


class Curve(wc.Options):
    """The vendor's Cv against the opening, typed into the study.

    It is interpolated by a monotone cubic, and never extrapolated.
    """

    opening: tuple[float, ...] = Field(description="the openings, in percent")
    cv: tuple[float, ...] = Field(description="the flow coefficient at each of these openings")
    unit: Literal["Cv", "Kv"] = Field("Cv", description="the unit of cv")
