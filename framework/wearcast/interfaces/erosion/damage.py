"""Mechanisms that use up something other than the wall."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from wearcast.core.arrays import Array, common_shape
from wearcast.core.errors import InputError
from wearcast.interfaces.erosion.accumulation import Accumulation
from wearcast.interfaces.erosion.base import ErosionModel
from wearcast.interfaces.erosion.rate import Rate, no_wall_loss

#: The condition by which a rate changes with time. `life_years` and a system study advance it.
AGE = "age_years"
_CASES_AT_ONCE = 2000  # bounds the memory


class DamageModel(ErosionModel):
    """A mechanism that uses up something other than the wall, and fails at a limit of its own.

    A plugin says what it `consumes` and in which `damage_unit`, and gives `damage_per_year` and
    `damage_limit`. All else is as in `ErosionModel`. The result of `rate` has `per_year`.
    """

    consumes: ClassVar[str] = ""
    damage_unit: ClassVar[str] = ""
    gives_rate: ClassVar[bool] = False
    applies_to: ClassVar[Mapping[str, Mapping[str, Any]] | None] = {}
    _law_name: ClassVar[str] = "damage_per_year"

    @abstractmethod
    def damage_per_year(self, *args: Any, **conditions: Any) -> Array:
        """The damage in `damage_unit` a year, element by element.

        Args:
            *args: A plugin replaces these by a parameter for each condition that it needs, under
                that condition's name.
            **conditions: The conditions arrive by name, as read-only SI arrays that broadcast
                together.
        """

    @abstractmethod
    def damage_limit(self) -> float:
        """The damage at which the component fails, in `damage_unit`."""

    def damage_rate_limit(self) -> float:
        """The damage a year above which the component fails at once, however little is used up."""
        return math.inf

    def mm_per_year(self, *args: Any, **conditions: Any) -> Array:
        """Raise `InputError`, since this damage is no loss of wall.

        Args:
            *args: Not used.
            **conditions: Not used.
        """
        raise InputError(no_wall_loss(self.consumes))

    def life_years(self, available: Any = None, /, **conditions: Any) -> Array:
        """The years from no damage to failure, under conditions that hold for good.

        Args:
            available: A mapping or a data frame of conditions, as for `rate`, which gives the
                warnings.
            **conditions: Conditions by name, in SI or as text with a unit. `age_years` is the age
                at the start, by default 0.
        """
        values, _ = self._read(available, conditions)
        if AGE not in self.conditions():
            rate = self._evaluate(values, []).conservative
            with np.errstate(divide="ignore", over="ignore"):
                return np.where(rate > self.damage_rate_limit(), 0, self.damage_limit() / rate)[()]
        values.setdefault(AGE, np.zeros(()))
        shape = common_shape(**{name: value.shape for name, value in values.items()})
        columns = {name: np.broadcast_to(v, shape).reshape(-1, 1) for name, v in values.items()}
        lives = np.empty(math.prod(shape))
        for first in range(0, len(lives), _CASES_AT_ONCE):
            rows = slice(first, first + _CASES_AT_ONCE)
            lives[rows] = self._ageing({name: column[rows] for name, column in columns.items()})
        return lives.reshape(shape)[()]

    def _ageing(self, columns: dict[str, Array]) -> Array:
        def rate_at(time: Array) -> Array:
            return self._evaluate(columns | {AGE: columns[AGE] + time}, []).conservative

        damage = Accumulation.of(rate_at, np.zeros(1))
        limit, most = np.array([[[self.damage_limit()]], [[self.damage_rate_limit()]]], float)
        return np.minimum(damage.time_to(limit), damage.time_to_rate(most))

    def _labelled(self, rate: Rate) -> Rate:
        return _OtherDamage(rate, self.consumes, self.damage_unit)


class _OtherDamage(Rate):
    """A rate that is no depth, and so refuses to pass for one."""

    def __init__(self, rate: Rate, consumes: str, unit: str) -> None:
        vars(self).update(vars(rate), _consumes=consumes, _unit=unit)

    def __repr__(self) -> str:
        per_year = f"{self.per_year!s} {vars(self)['_unit']}".strip()
        return f"Rate({vars(self)['_consumes']}: {per_year} a year, warnings={self.warnings})"

    @property
    def mm_per_year(self) -> Array:
        raise InputError(no_wall_loss(vars(self)["_consumes"]))

    @property
    def per_year(self) -> Array:
        per_year: Array = vars(self)["mm_per_year"]
        return per_year
