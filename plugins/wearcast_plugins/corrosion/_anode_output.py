"""The current that galvanic anodes can give (DNV-RP-B401)."""

import math
from typing import Annotated, Self, TypeAlias

from pydantic import Field, model_validator

import wearcast as wc
from wearcast_plugins._quantities import Area

Mass: TypeAlias = Annotated[float, wc.In("kg")]


class Output(wc.Options):
    """A stand-off anode has `length` and `radius`; a flush one `length` and `width`; a bracelet
    its `area`."""

    count: int = Field(ge=1, description="the number of anodes")
    driving_voltage: Annotated[float, wc.In("V")] = Field(
        gt=0, le=1, description="in seawater, 0.25 V for aluminium and 0.2 V for zinc"
    )
    resistivity: Annotated[float, wc.In("ohm*m")] = Field(gt=0, description="of the water")
    length: wc.Length | None = Field(default=None, gt=0)
    radius: wc.Length | None = Field(default=None, gt=0)
    width: wc.Length | None = Field(default=None, gt=0)
    area: Area | None = Field(default=None, gt=0)

    @model_validator(mode="after")
    def _is_one_shape(self) -> Self:
        sizes = [key for key in ("length", "radius", "width", "area") if getattr(self, key)]
        if sizes not in (["length", "radius"], ["length", "width"], ["area"]):
            raise wc.InputError("give one of: length and radius; length and width; area")
        if self.length and self.radius and self.length < 4 * self.radius:
            raise wc.OptionError("length", "must be at least 4 times the radius")
        return self

    @property
    def resistance(self) -> float:
        """Of one anode, in ohm."""
        if self.length and self.radius:
            shape = (math.log(4 * self.length / self.radius) - 1) / (2 * math.pi * self.length)
            return self.resistivity * shape
        if self.length and self.width:
            return self.resistivity / (self.length + self.width)
        assert self.area
        return 0.315 * self.resistivity / math.sqrt(self.area)

    @property
    def current(self) -> float:
        """Of all anodes, in A."""
        return self.count * self.driving_voltage / self.resistance
