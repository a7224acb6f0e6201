"""A loss rate, and where its inputs lay outside the range in which the model was validated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array, Number
from wearcast.core.errors import InputError
from wearcast.interfaces.conditions import extremes, position
from wearcast.interfaces.erosion import views


@dataclass(frozen=True, eq=False)
class Rate:
    """Depth lost per unit of time, in the shape to which the conditions broadcast.

    Attributes:
        mm_per_year: The loss of wall, in mm/year.
        outside: For each input that left the validated range, an array that is true where it did.
        warnings: The same in words, and any other warning.
        conditions: Those that were given and those that were worked out from them, in SI.
        jump: The factor by which the rate is greater across a nearby jump in the model's formula,
            and 1 where there is none.
    """

    mm_per_year: Array
    outside: Mapping[str, NDArray[np.bool_]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    conditions: Mapping[str, Array] = field(default_factory=dict, repr=False)
    jump: Number = field(default=1.0, repr=False)

    @property
    def per_year(self) -> Array:
        """In the model's `damage_unit`: mm, unless it is a `DamageModel`."""
        return self.mm_per_year

    @property
    def conservative(self) -> Array:
        """`per_year` on the high side of any jump in the formula. A life rests on this."""
        return self.per_year * self.jump

    def _repr_html_(self) -> str:
        return views.as_html(self)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each case: its conditions in SI, and its rate."""
        return views.as_frame(self)

    def plot(self, ax: Any = None) -> Any:
        """Draw the rate against the condition that varies.

        Args:
            ax: The matplotlib Axes to draw on, which are returned. Left out, a new figure's.
        """
        return views.plot(self, ax)

    @property
    def _quantity(self) -> tuple[str, str]:
        """What is lost, and the unit of `per_year`."""
        unit = vars(self).get("_unit", "mm")
        return vars(self).get("_consumes", "wall loss"), f"{unit}/year" if unit else "per year"


def no_wall_loss(consumes: str) -> str:
    return f"this model's damage is {consumes}, not millimetres of wall: use per_year"


def checked(model: str, answer: Any, shape: tuple[int, ...]) -> Array:
    """A plugin's answer as an array of the caller's own, unless it is no possible rate."""
    loss = np.asarray(answer)
    if loss.dtype.kind not in "fiu":
        raise InputError(f"{model} gave {answer!r:.60}, not a rate")
    if loss.shape != shape or not loss.flags.writeable or loss.dtype != np.float64:
        loss = np.array(np.broadcast_to(loss, shape), dtype=np.float64)
    if loss.size and not (loss.min() >= 0 and loss.max() < np.inf):
        bad = ~((loss >= 0) & (loss < np.inf))
        raise InputError(
            f"{model} has no meaningful rate at these conditions: its formula gives "
            f"{loss[bad].flat[0]:g}{position(bad)}"
        )
    return loss[()]


def span(low: float, high: float, unit: str) -> str:
    """A range of SI values in the unit that an engineer would use: `150 to 350 µm`."""
    size = max((abs(end) for end in (low, high) if math.isfinite(end)), default=0)
    scale, zero = 1.0, 0.0
    if unit == "K":
        unit, zero = "°C", 273.15
    elif unit == "Pa" and size >= 1e3:
        unit, scale = ("bar", 1e5) if size < 1e8 else ("MPa", 1e6)
    elif unit == "m" and 0 < size < 1:
        unit, scale = ("mm", 1e-3) if size >= 1e-3 else ("µm", 1e-6)
    elif unit == "rad":
        unit, scale = "degrees", math.pi / 180
    first, last = (f"{float(f'{(end - zero) / scale:.4g}'):g}" for end in (low, high))
    if math.isinf(low) != math.isinf(high):
        return f"{f'at most {last}' if math.isinf(low) else f'at least {first}'} {unit}".strip()
    return f"{first if first == last else f'{first} to {last}'} {unit}".strip()


def beyond(values: Array, low: float, high: float) -> NDArray[np.bool_] | None:
    """Where `values` leave the range, by more than a change of unit explains. None if nowhere."""
    low, high = low - 1e-9 * abs(low), high + 1e-9 * abs(high)
    if not values.size or all(low <= end <= high for end in extremes(values)):
        return None
    marked = np.asarray((values < low) | (values > high))
    return marked if marked.any() else None


def range_warning(
    model: str,
    name: str,
    unit: str,
    values: Array,
    marked: NDArray[np.bool_],
    limits: Sequence[float],
) -> str:
    """One sentence on an input that left its validated range."""
    text = f"{model}: {name} is outside the validated range ({span(limits[0], limits[1], unit)}): "
    if marked.size == 1 or marked.all():
        return f"{text}it is {span(values.min(), values.max(), unit)}."
    cases = f"{np.count_nonzero(marked):,} of {marked.size:,} cases"
    return f"{text}it spans {span(values.min(), values.max(), unit)}, outside in {cases}."


def jump_warning(
    model: str, reason: str, rate: Array, factor: Number, marked: NDArray[np.bool_], unit: str
) -> str:
    """Two sentences on the rates that lie on the low side of a jump, with the worst of them."""
    cases_at = np.flatnonzero(marked)
    lows = np.ravel(rate)[cases_at]
    highs = lows * np.broadcast_to(factor, marked.shape).ravel()[cases_at]
    low, high, number = lows[highs.argmax()], highs.max(), len(lows)
    cases = f", in {number:,} of {marked.size:,} cases" if number < marked.size else ""
    return (
        f"{model}: {reason}{cases}. The formula gives {low:.3g} {unit}/year where the "
        f"conservative rate is {high:.3g}; a life uses the latter."
    )
