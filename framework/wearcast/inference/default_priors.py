"""The priors of a fit, as log densities in its coordinates. None of them has a unit."""

import numpy as np
import scipy

from wearcast.core.arrays import Array, Number

# All are tuned, for the coverage of forecasts from simulated records of eight increments.
#: Of the log odds of a trend parameter's share of its range.
SHAPE_SD = 1.2
#: The scales of the half-t priors of what differs between assets.
SPREADS = {"spread": 0.5, "drift_sd": 0.5, "shape_spread": 0.15}
# With an engineer's prior, the wear at the expected life scatters by about this share, with this
# standard deviation of its logarithm; and a reading's error is seldom above this share of the wear.
_VARIATION, _VARIATION_SD, _NOISE = 0.15, 1.2, 0.03

_Z90 = 3.2897072539  # the width of a normal 90 % interval
_HALF_T = 4 / (np.pi * np.sqrt(3))  # its density at 0, with 3 degrees of freedom


def log_normal(z: Number, sd: Number) -> Array:
    return np.asarray(-((z / sd) ** 2) / 2 - np.log(sd * np.sqrt(2 * np.pi)))


def of_spread(z: Array) -> Array:
    """Half-t with 3 degrees of freedom, in ln(1 + exp(z))."""
    return np.asarray(
        np.log(_HALF_T * scipy.special.expit(z) / (1 + np.logaddexp(0, z) ** 2 / 3) ** 2)
    )


def of_scale(sd: Number, whole_variance: Number) -> Array:
    """Flat in the logarithm of `sd`, but flat in `sd` itself where the rest would hide it."""
    return np.asarray(np.log(sd) - np.log(whole_variance) / 2)


def of_expected_life(log_life: Array, ends: tuple[float, float]) -> Array:
    """Normal, with 90 % between the logarithms of `ends`."""
    low, high = np.log(ends)
    return log_normal(log_life - (low + high) / 2, (high - low) / _Z90)


def of_variation(variation: Number) -> Array:
    return log_normal(np.log(variation / _VARIATION), _VARIATION_SD)


def of_noise(share_of_wear: Number) -> Array:
    return np.asarray(-np.log1p((share_of_wear / _NOISE) ** 2))
