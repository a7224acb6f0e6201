"""The key that gives a valve's Cv against its opening."""

from typing import Literal

from pydantic import Field

import wearcast as wc


class Curve(wc.Options):
    """The vendor's Cv against the opening, typed into the study."""

    opening: tuple[float, ...] = Field(description="in percent")
    cv: tuple[float, ...] = Field(description="at each of these openings")
    unit: Literal["Cv", "Kv"] = Field("Cv", description="of cv")
