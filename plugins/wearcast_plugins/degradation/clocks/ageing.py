"""A mechanism whose rate changes with age, such as that of anodes under a failing coating.

Its rate is split into a speed at one age, which the conditions set, and a factor for the age.
"""

from collections.abc import Mapping

import numpy as np

import wearcast as wc
from wearcast_plugins.degradation.clocks.time_scale import Schedule

AGE = "age_years"
#: The age at which the factor is 1, and two more at which the split is checked.
_AGES = np.array([10.0, 1.0, 40.0])
#: In years. The factor is held over each step, and each is 3 % longer than the last.
_STEPS = np.r_[0, np.geomspace(0.1, 1000, 312)]


def ages(mechanism: wc.ErosionModel) -> bool:
    return mechanism.conditions().get(AGE) is mechanism.vocabulary[AGE]


def _factor(mechanism: wc.ErosionModel, years: wc.Array) -> wc.Array:
    known = mechanism.conditions()
    typical = {name: known[name].typical or 1.0 for name in mechanism.required()}
    rates = mechanism.rate(typical | {AGE: np.r_[_AGES[0], years]}).conservative
    return rates[1:] / rates[0] if rates[0] else np.full(len(years), np.nan)


def at_one_age(mechanism: wc.ErosionModel, columns: Mapping[str, wc.Array]) -> wc.Rate:
    """The rate where the factor is 1. A mechanism that cannot be split so is refused."""
    rate, *others = (mechanism.rate({**columns, AGE: age}) for age in _AGES)
    for other, factor in zip(others, _factor(mechanism, _AGES[1:]), strict=True):
        if not np.allclose(other.conservative, factor * rate.conservative, rtol=1e-6, atol=0):
            raise wc.OptionError(
                "mechanism",
                f"{mechanism.name} cannot drive a clock: how it ages depends on its conditions",
            )
    return rate


def aged(mechanism: wc.ErosionModel, schedules: list[Schedule], year: float) -> list[Schedule]:
    """The schedules with the factor for age. `year` is in their unit of time."""
    factor, found = _factor(mechanism, _STEPS + np.diff(_STEPS, append=_STEPS[-1]) / 2), []
    for starts, speeds in schedules:
        finer = np.union1d(starts, year * _STEPS)
        row, step = (
            np.searchsorted(one, finer, side="right") - 1 for one in (starts, year * _STEPS)
        )
        found.append((finer, speeds[row] * factor[step]))
    return found
