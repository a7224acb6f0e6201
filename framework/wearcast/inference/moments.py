"""From the parameters of a law back to its moments, by Newton's method on `from_moments`."""

from collections.abc import Callable, Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from wearcast.core.arrays import Array, Number
from wearcast.core.errors import PluginError
from wearcast.inference.law import Formulas, Law, Params

_STEP, _TOLERANCE, _LONGEST = 1e-4, 1e-12, 30  # in the logarithm of a moment
_PROBES = np.array([1e-3, 1.0, 1e3])
_ROLES: "WeakKeyDictionary[type, Roles]" = WeakKeyDictionary()


class Roles(NamedTuple):
    """The names of the two parameters that set the moments. `scatter` moves with the variance."""

    location: str
    scatter: str
    #: Those of the two that are always above 0.
    positive: frozenset[str]
    #: Whether the mean alone sets `location`.
    located_by_mean: bool

    @classmethod
    def of(cls, formulas: Formulas) -> "Roles":
        if roles := _ROLES.get(type(formulas)):
            return roles
        further = typical_further(formulas)
        with np.errstate(all="ignore"):
            found = formulas.from_moments(*np.meshgrid(_PROBES, _PROBES, indexing="ij"), **further)
        names = (
            [name for name in found if name not in further] if isinstance(found, Mapping) else []
        )
        if len(names) != 2:
            raise PluginError(
                f"{formulas.name}: from_moments should return a dict of two parameters, not "
                f"{names or type(found).__name__}. Declare any further ones in `parameters`"
            )
        tables = {name: np.broadcast_to(found[name], (3, 3)) for name in names}
        by_mean = {name: bool((t == t[:, :1]).all()) for name, t in tables.items()}
        location, scatter = reversed(names) if by_mean[names[1]] else names
        positive = frozenset(name for name, table in tables.items() if (table > 0).all())
        return _ROLES.setdefault(
            type(formulas), cls(location, scatter, positive, by_mean[location])
        )

    def moments(self, formulas: Formulas, params: Params) -> tuple[Number, Number]:
        """The mean and the variance; NaN if no law has these parameters."""
        misses = [self._miss(name, params[name]) for name in (self.location, self.scatter)]

        def miss(mean: Array, variance: Array) -> Array:
            law = Law.with_moments(formulas, np.exp(mean), np.exp(variance), params)
            return np.stack(np.broadcast_arrays(*(of(law) for of in misses)))

        with np.errstate(all="ignore"):
            mean = variance = size = np.zeros(())
            for _ in range(60):
                here = miss(mean, variance)
                (a, c), (b, d) = (
                    (miss(mean + _STEP, variance) - here) / _STEP,
                    (miss(mean, variance + _STEP) - here) / _STEP,
                )
                move = np.stack([b * here[1] - d * here[0], c * here[0] - a * here[1]])
                move = move / (a * d - b * c)
                size = np.abs(move).max(0)
                move = move * np.minimum(1, _LONGEST / size)
                mean, variance = mean + move[0], variance + move[1]
                if not (size > _TOLERANCE**0.5).any():
                    break
            lost = np.where(size <= _TOLERANCE**0.5, 0.0, np.nan)
            return np.exp(mean + lost), np.exp(variance + lost)

    def holding(self, formulas: Formulas, name: str, mean: Number, params: Params) -> Law:
        """The law of this mean in which one of the two parameters is as in `params`."""
        miss, variance = self._miss(name, params[name]), np.zeros(())
        with np.errstate(all="ignore"):
            for _ in range(60):
                law = Law.with_moments(formulas, mean, np.exp(variance), params)
                ahead = Law.with_moments(formulas, mean, np.exp(variance + _STEP), params)
                move = _STEP * miss(law) / (miss(law) - miss(ahead))
                if not (np.abs(move) > _TOLERANCE).any():
                    break
                variance = variance + np.clip(move, -_LONGEST, _LONGEST)
        return law

    def _miss(self, name: str, wanted: Number) -> Callable[[Law], Number]:
        """Most parameters are powers of the moments, so in logarithms one step is enough."""
        if name in self.positive:
            return lambda law: np.log(law.params[name] / wanted)
        return lambda law: law.params[name] - wanted


def typical_further(formulas: Formulas) -> dict[str, float]:
    """The law's further parameters, each in the middle of its range."""
    return {name: float(one._value(0.0, 1.0)) for name, one in formulas.parameters.items()}
