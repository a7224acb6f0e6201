"""Fatigue laws that give a life in cycles. The surface loses one `layer` in each such life."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast import Array, Length
from wearcast_plugins._quantities import MM_PER_YEAR


class _Cycles(wc.ErosionModel):
    mechanism = "wear"
    applies_to = {}
    source = "Bhushan (2000), as given by Hansen (2016)"
    verified = "arithmetic only; the source gives a life, and turning it into a depth is ours"

    layer: Length = Field(gt=0, description="the depth that is lost when the cycles are spent")


class Rolling(_Cycles):
    """High-cycle fatigue of a rolling contact, whose life goes as a power of the load.

    The life is N = `reference_cycles` (`reference_load` / load)^`exponent` cycles, in which one
    `layer` is lost. `cycles_to_failure` gives N.
    """

    name = "fatigue-wear-rolling"
    examples = (
        {"layer": "0.1 mm", "reference_load": "10 kN", "reference_cycles": 1e6, "exponent": 3},
    )

    reference_load: Annotated[float, wc.In("N")] = Field(
        gt=0, description="a load with a known life, such as the load rating"
    )
    reference_cycles: float = Field(gt=0, description="the life at the reference load")
    exponent: float = Field(
        gt=0, le=30, description="the load-life exponent: 3 for balls, 10/3 for rollers"
    )

    def cycles_to_failure(self, load: Any) -> Array:
        """The life at this load, which is infinite at none."""
        load = self.vocabulary["load"].read("load", load)
        with np.errstate(divide="ignore", over="ignore"):
            life: Array = self.reference_cycles * (self.reference_load / load) ** self.exponent
        return life

    def mm_per_year(self, load: Array, cycle_rate: Array) -> Array:
        return self.layer * MM_PER_YEAR * cycle_rate / self.cycles_to_failure(load)


class _Strained(_Cycles):
    failure_strain: float = Field(gt=0, description="the strain that fails the surface at once")

    def cycles_to_failure(self) -> float:
        raise NotImplementedError

    def mm_per_year(self, cycle_rate: Array) -> Array:
        return self.layer * MM_PER_YEAR * cycle_rate / self.cycles_to_failure()


class Ratcheting(_Strained):
    """Fatigue wear by ratcheting: shear strain adds up, cycle by cycle, until the surface fails.

    The life is N = `failure_strain` / `strain` cycles, in which one `layer` is lost.
    """

    name = "fatigue-wear-ratcheting"
    examples = ({"layer": "10 um", "failure_strain": 10, "strain": 1e-4},)

    strain: float = Field(gt=0, description="the shear strain that each cycle adds")

    def cycles_to_failure(self) -> float:
        return self.failure_strain / self.strain


class CyclicPlasticity(_Strained):
    """Fatigue wear by a plastic strain that reverses along the surface in each cycle.

    The life is N = (2 `failure_strain` / `strain`)^(1 / `exponent`) cycles, in which one `layer` is
    lost.
    """

    name = "fatigue-wear-cyclic-plasticity"
    source = "Johnson (1995), as given by Hansen (2016)"
    examples = ({"layer": "10 um", "failure_strain": 1, "strain": 0.005},)

    strain: float = Field(gt=0, description="the range of the reversing plastic strain")
    exponent: float = Field(
        default=0.5, ge=0.1, description="the exponent of the Coffin-Manson law"
    )

    def cycles_to_failure(self) -> float:
        return math.pow(2 * self.failure_strain / self.strain, 1 / self.exponent)
