"""The valve equation of IEC 60534-2-1, for turbulent flow and no attached fittings.

Gas and liquid together count as one fluid, whose specific volume is the mean by mass of the
liquid's and of the gas's over Y².
"""

import math
from dataclasses import dataclass

import numpy as np

import wearcast as wc

CV_PER_KV = 1.1560992283536566
# One Kv passes 1 m3/h of water (999.10329 kg/m3) at a drop of 1 bar.
_AREA_OF_ONE_CV = math.sqrt(999.10329 / 1e5) / 3600 / CV_PER_KV  # m2

Number = wc.Array | float


def liquid_choked_drop(
    pressure: wc.Array, f_l: Number, vapour: Number, critical: Number
) -> wc.Array:
    """The drop at which a liquid with this vapour pressure and critical pressure chokes."""
    f_f = 0.96 - 0.28 * np.sqrt(vapour / critical)
    return np.asarray(f_l**2 * np.maximum(pressure - f_f * vapour, 0))


def gas_choked_drop(pressure: wc.Array, x_t: Number, heat_capacity_ratio: Number) -> wc.Array:
    """The drop at which a stream with gas chokes."""
    return heat_capacity_ratio / 1.4 * x_t * pressure


@dataclass(frozen=True)
class Duty:
    """A stream that reaches a valve, in SI."""

    pressure: wc.Array
    mass_flow: Number
    #: The volume flows at the inlet.
    liquid: wc.Array
    gas: wc.Array
    #: The drop beyond which the flow no longer rises.
    choked_drop: wc.Array

    def cv_needed(self, drop: wc.Array) -> wc.Array:
        """The Cv that passes the whole stream at this drop in pressure."""
        drop = np.clip(drop, 0, self.choked_drop)
        with np.errstate(divide="ignore", invalid="ignore"):
            expansion = 1 - drop / (3 * self.choked_drop)
            area = np.sqrt(self.mass_flow * (self.liquid + self.gas / expansion**2) / drop)
        flows = self.mass_flow * (self.liquid + self.gas) > 0
        return np.where(flows, np.where(drop > 0, area / _AREA_OF_ONE_CV, np.inf), 0)
