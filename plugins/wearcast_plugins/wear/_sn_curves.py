"""S-N curves: the user's own, and those classes that both editions of DNV-RP-C203 share."""

from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

import wearcast as wc

Environment: TypeAlias = Literal["air", "cathodic-protection", "free-corrosion"]

#: log a: in air and under cathodic protection (m = 3), beyond their knee (m = 5), and in free
#: corrosion (m = 3 throughout).
_CLASSES = {
    "D": (12.164, 11.764, 15.606, 11.687),
    "E": (12.010, 11.610, 15.350, 11.533),
    "F": (11.855, 11.455, 15.091, 11.378),
    "F1": (11.699, 11.299, 14.832, 11.222),
    "F3": (11.546, 11.146, 14.576, 11.068),
    "G": (11.398, 10.998, 14.330, 10.921),
    "W1": (11.261, 10.861, 14.101, 10.784),
    "W2": (11.107, 10.707, 13.845, 10.630),
    "W3": (10.970, 10.570, 13.617, 10.493),
}


class Curve(wc.Options):
    """log N = `log_a` - `m` log S, with S in MPa. A second, flatter line holds below the knee."""

    log_a: float = Field(gt=0, le=100)
    m: float = Field(gt=0, le=30)
    log_a2: float | None = Field(default=None, gt=0, le=100)
    m2: float | None = Field(default=None, gt=0, le=30)

    @model_validator(mode="after")
    def _bends_outward(self) -> Self:
        if (self.log_a2 is None) != (self.m2 is None):
            raise wc.InputError("give both log_a2 and m2, or neither")
        if self.m2 is not None and self.m2 <= self.m:
            raise wc.OptionError("m2", "must be above m: it is the slope at low stress")
        return self

    def damage(self, stress: wc.Array) -> wc.Array:
        """1 / N, for a stress range in MPa. The knee is where the two lines meet."""
        first: wc.Array = stress**self.m / 10**self.log_a
        if self.m2 is None or self.log_a2 is None:
            return first
        return np.minimum(first, stress**self.m2 / 10**self.log_a2)


def of_class(name: str, environment: Environment | None) -> Curve:
    air, protected, second, corroding = _CLASSES[name]
    if environment == "free-corrosion":
        return Curve(log_a=corroding, m=3)
    return Curve(log_a=air if environment == "air" else protected, m=3, log_a2=second, m2=5)


def _named(given: Any) -> Any:
    if isinstance(given, dict | Curve):
        return Curve(**given) if isinstance(given, dict) else given
    if not (isinstance(given, str) and given.upper() in _CLASSES):
        raise wc.InputError(
            f"{given!r:.60} is none of the classes {', '.join(_CLASSES)}. For another, give a "
            "table from your edition, with log_a and m, and perhaps log_a2 and m2"
        )
    return given.upper()


ClassOrCurve: TypeAlias = Annotated[str | Curve, BeforeValidator(_named)]
