"""Lives of the Wiener and inverse Gaussian processes: a normal tail and its reflection."""

import numpy as np
import scipy

import wearcast as wc
from wearcast_kernels.laws import Number


class _Reflected(wc.Lifetime):
    """cdf = Φ(a) ± exp((b² - a²) / 2) Φ(-b), and the time is the trend's gain."""

    _sign: int

    def __init__(self, drift: Number, scatter: Number, distance: wc.Array) -> None:
        super().__init__(np.broadcast(drift, scatter, distance).shape)
        self._drift, self._scatter = drift, scatter
        self._working = distance > 0
        self._distance = np.where(self._working, distance, 1.0)

    def _width(self, gain: wc.Array) -> wc.Array:
        raise NotImplementedError

    def _slope(self, gain: wc.Array, a: wc.Array, reflection: wc.Array) -> wc.Array:
        """The derivative of the cdf with respect to the gain."""
        raise NotImplementedError

    def _parts(self, time: wc.Array) -> tuple[wc.Array, wc.Array, wc.Array]:
        gain = np.minimum(time, 1e250)
        mean, width = self._drift * gain, self._width(gain)
        a, b = (mean - self._distance) / width, (mean + self._distance) / width
        reflection = np.exp(-a * a / 2) * scipy.special.erfcx(np.abs(b) / np.sqrt(2)) / 2
        if np.any(self._drift < 0):
            ever = np.exp(2 * np.minimum(self._drift, 0) * self._distance / self._scatter**2)
            reflection = np.where(b < 0, ever - reflection, reflection)
        return gain, a, reflection

    def _cdf(self, time: wc.Array) -> wc.Array:
        with np.errstate(all="ignore"):
            gain, a, reflection = self._parts(time)
        failed = np.clip(scipy.special.ndtr(a) + self._sign * reflection, 0, 1)
        return np.where(self._working, failed * (gain > 0), 1.0)

    def _sf(self, time: wc.Array) -> wc.Array:
        with np.errstate(all="ignore"):
            gain, a, reflection = self._parts(time)
        working = np.clip(scipy.special.ndtr(-a) - self._sign * reflection, 0, 1)
        return np.where(self._working, np.where(gain > 0, working, 1.0), 0.0)

    def _pdf(self, time: wc.Array) -> wc.Array:
        with np.errstate(all="ignore"):
            slope = self._slope(*self._parts(time))
        return np.where(self._working & (slope > 0) & np.isfinite(time), slope, 0.0)


class WienerLife(_Reflected):
    """The first passage of Brownian motion with drift, on the trend's clock."""

    _sign = 1

    def _width(self, gain: wc.Array) -> wc.Array:
        return np.asarray(self._scatter * np.sqrt(gain))

    def _slope(self, gain: wc.Array, a: wc.Array, reflection: wc.Array) -> wc.Array:
        return np.asarray(_bell(a) * self._distance / self._width(gain) / gain)


class InverseGaussianLife(_Reflected):
    """The wear never falls, so the asset has failed if the wear now exceeds the distance."""

    _sign = -1

    def _width(self, gain: wc.Array) -> wc.Array:
        return np.asarray(np.sqrt(self._distance / self._scatter))

    def _slope(self, gain: wc.Array, a: wc.Array, reflection: wc.Array) -> wc.Array:
        rise = _bell(a) / self._width(gain) - self._scatter * reflection
        return np.asarray(2 * self._drift * rise)


def _bell(z: wc.Array) -> wc.Array:
    return np.asarray(np.exp(-z * z / 2) / np.sqrt(2 * np.pi))
