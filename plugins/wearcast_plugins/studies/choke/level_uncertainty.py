"""A forecast that allows for the error of the path to which its model was fitted."""

import numpy as np

import wearcast as wc
from wearcast_plugins.studies.choke.level import LevelEstimate

#: Beyond this, the errors are no longer small beside the room or the rise, as `spread` assumes.
WIDEST = 1.0
_NORMAL = np.linspace(-6, 6, 241)
_WEIGHTS = np.exp(-(_NORMAL**2) / 2)


def spread(estimate: LevelEstimate, threshold: wc.Threshold, *, fitted: bool) -> float:
    """The standard deviation that the path's errors give to the logarithm of the life.

    The life is about the room that is left over the rate, so their relative errors carry over. They
    add, since an adjustment that overstates today's level mostly overstates the rise as well.
    """
    room = float(threshold.distance(np.array(estimate.level), np.array(0.5)))
    rise = max(
        abs(estimate.level - estimate.path[0]), abs(estimate.track.rate) * np.ptp(estimate.age)
    )
    of_rate = estimate.track.adjustment_sd / max(rise, 1e-100) if fitted else 0.0
    return estimate.level_sd / max(room, 1e-100) + float(of_rate)


def widened(life: wc.Lifetime, spread: float) -> wc.Lifetime:
    """The life with a lognormal factor."""
    return Stretched(life, spread) if spread > 1e-6 else life


class Stretched(wc.Lifetime):
    """The life of one asset times exp(spread Z), with Z standard normal.

    The life is tabulated once, as a normal score against log time, where it is nearly straight.
    """

    def __init__(self, life: wc.Lifetime, spread: float) -> None:
        from scipy import special

        super().__init__(life.shape, life.warnings)
        self._factors = spread * _NORMAL
        self._at_once, self._ever = life.cdf(np.array([[0.0], [np.inf]])).ravel()
        probabilities = self._at_once + (self._ever - self._at_once) * np.array(
            [[0.02], [0.5], [0.9]]
        )
        early, middle, late = np.log(np.clip(life.ppf(probabilities).ravel(), 1e-100, 1e100))
        reach = np.sinh(np.linspace(0, 3.5, 25)[1:]) / 2
        before, after = max(middle - early, 1e-6) * reach[::-1], max(late - middle, 1e-6) * reach
        self._logs = middle + np.concatenate([-before, [0], after])
        failed = life.cdf(np.exp(np.clip(self._logs, -230, 230))[:, None]).ravel()
        self._scores = special.ndtri(np.clip(np.maximum.accumulate(failed), 1e-300, 1 - 1e-16))

    def _cdf(self, time: wc.Array) -> wc.Array:
        from scipy import special

        logs = np.log(np.maximum(time, 1e-300))[..., None] - self._factors
        failed = special.ndtr(np.interp(logs, self._logs, self._scores))
        failed = np.where(logs < self._logs[0], self._at_once, failed)
        mean = np.average(failed, axis=-1, weights=_WEIGHTS)
        return np.where(np.isinf(time), self._ever, np.minimum(mean, self._ever))
