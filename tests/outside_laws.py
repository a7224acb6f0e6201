"""Laws and trends as an outside author would write them."""

import numpy as np
from scipy import special, stats

import wearcast as wc
from benchmarks.cases.outside_laws import MyGamma, compound_poisson

__all__ = ["Jolts", "MyGamma", "MyNormal", "Root", "Settling", "Shocks"]

Shocks = compound_poisson()


class MyNormal(wc.IncrementModel):
    name = "my-normal"

    def from_moments(self, mean, variance):
        return {"sigma": np.sqrt(variance), "mu": mean}

    def log_density(self, wear, gain, *, mu, sigma):
        return stats.norm.logpdf(wear, mu * gain, sigma * np.sqrt(gain))

    def draw(self, gain, rng, *, mu, sigma):
        return rng.normal(mu * gain, sigma * np.sqrt(gain))


class Jolts(wc.IncrementModel):
    """Shocks of gamma-distributed size, whose shape is a further parameter."""

    name = "jolts"
    parameters = {"evenness": wc.Parameter(0.25, 4)}

    def from_moments(self, mean, variance, *, evenness):
        scale = variance / mean / (evenness + 1)
        return {"log_rate": np.log(mean / scale / evenness), "scale": scale}

    def log_density(self, wear, gain, *, log_rate, scale, evenness):
        shocks, x, a = (v[..., None] for v in (np.exp(log_rate) * gain, wear / scale, evenness))
        likeliest = (shocks * (x / a) ** a) ** (1 / (1 + a))
        n = np.maximum(np.floor(likeliest) - 20, 1) + np.arange(41)
        terms = n * np.log(shocks) - special.gammaln(n + 1) - special.gammaln(n * a)
        worn = special.logsumexp(terms + n * a * np.log(x) - x, axis=-1) - np.log(wear)
        return np.where(wear > 0, worn, 0) - shocks[..., 0]

    def draw(self, gain, rng, *, log_rate, scale, evenness):
        return rng.gamma(evenness * rng.poisson(np.exp(log_rate) * gain), scale)


class Settling(wc.Trend):
    """Wear that stops."""

    name = "settling"
    parameters = {"half": wc.Parameter(0.03, 3, time_power=1)}

    def gain(self, age, elapsed, *, half):
        return (age + elapsed) / (half + age + elapsed) - age / (half + age)


class Root(wc.Trend):
    """The square root of age."""

    name = "a-root"

    def gain(self, age, elapsed):
        return np.sqrt(age + elapsed) - np.sqrt(age)
