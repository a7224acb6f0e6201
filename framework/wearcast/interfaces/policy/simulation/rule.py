"""What a rule of inspection is told, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearcast.core.arrays import Array
from wearcast.interfaces.policy.situation import Situation

#: A share of the wear that makes up for paths held in single precision.
SLACK = 1 - 1e-6


@dataclass(frozen=True)
class Inspection:
    """What was found on many working assets, with one element of each array for each asset.

    Attributes:
        situation: The threshold, the costs and the other terms of the evaluation.
        age: The time since the asset was new, in the data's unit. A repair does not reset it.
        wear: The reading's distance from a new asset's level toward the threshold, in the unit of
            the level. It includes the model's measurement error.
        repairs: How many decisions have restored this asset so far. For the asset now in service,
            the count starts at the evaluation.
        rng: The generator to draw from, if the outcome of an action is random.
    """

    situation: Situation
    age: Array
    wear: Array
    repairs: NDArray[np.intp]
    rng: np.random.Generator

    @property
    def level(self) -> Array:
        """The reading itself, in the data's unit."""
        return self.situation.new_level + self.situation.threshold.sign * self.wear

    def reached(self, level: ArrayLike) -> NDArray[np.bool_]:
        """Whether each reading is at or past a level, for a rising and a falling process alike.

        Args:
            level: One level, or one for each asset, in the data's unit.
        """
        sign, new = self.situation.threshold.sign, self.situation.new_level
        return np.asarray(self.wear >= SLACK * sign * (np.asarray(level) - new))


@dataclass(frozen=True, kw_only=True)
class Decision:
    """What to do after an inspection. Each field is one value for all the assets, or an array.

    Attributes:
        wait: The time until the next inspection, in the data's unit. It must be finite and above
            zero for each asset that stays in service.
        replace: Whether the asset is replaced now by a new one, at the `preventive` cost.
        restore: The share of its true wear that a repair removes now, from 0 to 1. The asset keeps
            its age and its threshold. This is ignored for an asset that is replaced.
        cost: What the policy's own action costs now, in the currency of `Costs`. It is paid
            whatever else is decided, so give 0 for the assets that get no such action.
    """

    wait: ArrayLike
    replace: ArrayLike = False
    restore: ArrayLike = 0.0
    cost: ArrayLike = 0.0


Rule = Callable[[Inspection], Decision]
