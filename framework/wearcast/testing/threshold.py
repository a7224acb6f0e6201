"""What a threshold promises."""

import numpy as np

from wearcast.interfaces.threshold import Threshold
from wearcast.testing.contract import require

_PROBABILITIES = np.array([1e-6, 0.01, 0.2, 0.5, 0.8, 0.99, 1 - 1e-6])


def check_broadcasts(threshold: Threshold) -> None:
    grid = np.linspace(0.1, 0.9, 6).reshape(2, 3)
    grid.flags.writeable = False
    for name in ("cdf", "sf", "ppf", "isf"):
        method = getattr(threshold, name)
        require(np.shape(method(grid)) == (2, 3), f"{name} must keep the shape of its argument")
        require(np.shape(method(0.5)) == (), f"{name} must take a single number")


def check_cdf_rises_from_0_to_1(threshold: Threshold) -> None:
    levels = np.sort([-np.inf, -1e6, 0, *threshold.ppf(_PROBABILITIES), 1e6, np.inf])
    cdf = threshold.cdf(levels)
    require([cdf[0] == 0, cdf[-1] == 1], "cdf must be 0 at -inf and 1 at inf")
    require(np.diff(cdf) >= 0, "cdf must never fall or be NaN, at negative levels either")
    require(np.abs(cdf + threshold.sf(levels) - 1) < 1e-9, "sf must be 1 - cdf")


def check_quantiles_invert_the_cdf(threshold: Threshold) -> None:
    levels = threshold.ppf(_PROBABILITIES)
    nudge = 1e-7 * np.maximum(np.abs(levels), np.ptp(levels)) + 1e-300
    require(
        (threshold.cdf(levels - nudge) <= _PROBABILITIES + 1e-9)
        & (threshold.cdf(levels + nudge) >= _PROBABILITIES - 1e-9),
        "ppf(p) must be the level at which cdf reaches p",
    )
    require(
        np.abs(threshold.isf(1 - _PROBABILITIES) - levels) <= 10 * nudge,
        "isf(p) must be ppf(1 - p)",
    )


def check_family_is_the_same_distribution(threshold: Threshold) -> None:
    from scipy import stats

    if family := threshold.family():
        name, shape, scale = family
        law = {"gamma": stats.gamma, "lognormal": stats.lognorm, "weibull": stats.weibull_min}[name]
        require(
            np.allclose(
                law.cdf(threshold.ppf(_PROBABILITIES), shape, scale=scale),
                _PROBABILITIES,
                rtol=1e-6,
            ),
            "family() must give the shape and scale that scipy.stats needs for this distribution",
        )
