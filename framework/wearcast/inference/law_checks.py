"""What an outside law's own formulas show of it, and whether they agree with each other.

They are tried once, on the standard law, whose mean and variance both equal the gain.
"""

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import PluginError
from wearcast.inference.law import Formulas, Law
from wearcast.inference.moments import typical_further
from wearcast.inference.tabulated import Tabulated, beyond

_GAINS, _DRAWS = (0.25, 4.0), 16384
# Far beyond what chance gives in so many draws, even with heavy tails: in a probability, in the
# mean as a share of the standard deviation, and as a factor in the variance.
_PROBABILITY, _MEAN, _VARIANCE = 0.02, 0.05, 1.6
#: Other units, as the sizes in them of a unit of wear and a unit of gain.
_UNITS = ((1e3, 1e5), (1e-3, 1e-2))
#: Over so small a gain, jumps add next to nothing to the least wear, so what is left is steady.
#: Its share of the mean is the most that the table of lives can bear.
_INSTANT, _STEADY = 1e-8, 0.01
#: Log odds of a share of each further parameter's range: the middle, and near both ends.
_PLACES = (0.0, -4.0, 4.0)


def examined(formulas: Formulas) -> Tabulated:
    """The law's table, once it is known to be sound. Otherwise `PluginError` says what is not."""
    for name, one in formulas.parameters.items():
        if one.time_power:
            raise PluginError(f"{formulas.name}: the parameter {name} should be a pure number")
    law = Law.with_moments(formulas, 1.0, 1.0, typical_further(formulas))
    with np.errstate(all="ignore"):
        draws = [law.draw(np.full(_DRAWS, gain), np.random.default_rng(0)) for gain in _GAINS]
        faults = [_of_draws(law, gain, wear) for gain, wear in zip(_GAINS, draws, strict=True)]
        if fault := _of_steady_wear(formulas) or next(filter(None, faults), "") or _of_units(law):
            raise PluginError(f"{formulas.name}: {fault}")
    monotone, atom = all((wear >= 0).all() for wear in draws), np.mean(draws[0] == 0) > _PROBABILITY
    return Tabulated(formulas, monotone=monotone, atom=bool(atom))


def _of_steady_wear(formulas: Formulas) -> str:
    """A density that starts above 0 has an edge, which neither the table nor a fit can follow."""
    for place in _PLACES:
        further = {name: one._value(place, 1.0) for name, one in formulas.parameters.items()}
        law = Law.with_moments(formulas, 1.0, 1.0, further)
        least = np.min(law.draw(np.full(_DRAWS, _INSTANT), np.random.default_rng(0))) / _INSTANT
        if _STEADY < least <= 1:  # more than the mean is a fault of the draws
            return (
                f"every step brings at least {100 * least:.0f} % of its mean wear, but a law's "
                "steps must be able to come close to 0. For wear with a steady part, derive the "
                "model from wc.DegradationModel"
            )
    return ""


def _of_draws(law: Law, gain: float, wear: Array) -> str:
    asked = f"With the parameters for a mean and a variance of 1, and a gain of {gain:g},"
    mean, variance = wear.mean(), wear.var()
    if not (abs(mean - gain) < _MEAN * gain**0.5 and 1 / _VARIANCE < variance / gain < _VARIANCE):
        return (
            f"draw and from_moments disagree. {asked} the draws have a mean of {mean:.3g} and a "
            f"variance of {variance:.3g}, where both should be {gain:g}"
        )
    if (still := np.mean(wear == 0)) > _PROBABILITY:
        said = np.exp(law.log_density(np.zeros(1), np.array([gain])))[0]
        if not abs(said - still) < _PROBABILITY:
            return (
                f"at a wear of 0, log_density should be the logarithm of its probability. {asked} "
                f"that is {still:.2f} by the draws, and {said:.2g} by log_density"
            )
    if found := beyond(law, gain):
        drawn = 1 - np.searchsorted(np.sort(wear), found[0]) / len(wear)
        if np.abs(drawn - found[1]).max() < _PROBABILITY:
            return ""
    return (
        f"log_density and draw disagree. {asked} the draws do not follow the density. It should "
        "be normalised, and no wear but 0 may have a probability of its own"
    )


def _of_units(law: Law) -> str:
    wear, gain = np.array([0.5, 2.0]), np.ones(2)
    for size, time in _UNITS:
        moments = np.array([size / time, size**2 / time])
        other = Law.with_moments(law.formulas, moments[0], moments[1], law.params)
        density = other.log_density(wear * size, gain * time) + np.log(size)
        if not np.allclose(density, law.log_density(wear, gain), atol=1e-3):
            return (
                "the law changes with the unit of wear or of time. Every size and rate in it "
                "should come from from_moments, and any further parameter be a pure number"
            )
        if not np.allclose(np.array(law.formulas.moments(**other.params)), moments, 1e-6, 0):
            return "its parameters do not lead back to their mean and variance. Check `moments`"
    return ""
