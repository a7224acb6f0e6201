"""Wear from random shocks, as a wearcast law of three methods."""

import numpy as np
from scipy.special import i1e

import wearcast as wc


class CompoundPoisson(wc.IncrementModel):
    """Shocks, such as slugs of sand, come at random, and each wears by an exponential amount.

    `frequency` is the number of shocks in one unit of the trend's rise, and `size` the mean wear of
    a shock (Esary, Marshall and Proschan, 1973). A step without a shock brings no wear.
    """

    name = "compound-poisson"
    examples = ({}, {"trend": "power", "random_rate": True})

    def from_moments(self, mean, variance):
        return {"frequency": 2 * mean**2 / variance, "size": variance / (2 * mean)}

    def log_density(self, wear, gain, *, frequency, size):
        shocks, sizes = frequency * gain, np.where(wear > 0, wear / size, 1.0)
        # The Poisson sum of gamma densities is a Bessel function, which i1e keeps from overflow.
        bessel = np.sqrt(shocks / sizes) * i1e(2 * np.sqrt(shocks * sizes))
        worn = np.log(bessel / size) - (np.sqrt(shocks) - np.sqrt(sizes)) ** 2
        return np.where(wear > 0, worn, np.where(wear == 0, -shocks, -np.inf))

    def draw(self, gain, rng, *, frequency, size):
        return rng.gamma(rng.poisson(frequency * gain), size)


@wc.hookimpl
def wearcast_degradation_models():
    return [CompoundPoisson]
