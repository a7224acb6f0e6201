"""What the three methods of an `IncrementModel` promise, each tried on its own."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from wearcast.core.arrays import Array
from wearcast.inference.increment_model import IncrementModel
from wearcast.testing.contract import generator, require

#: A mean and a variance for a gain of 1, and a gain: a lumpy step, a middling one, a smooth one.
_STEPS = ((0.5, 0.2, 0.4), (40.0, 800.0, 1.5), (0.002, 3e-6, 15.0))
#: Log odds of a share of each further parameter's range, one for each of those steps.
_PLACES = (0.0, -1.0, 1.0)
_DRAWS = 40_000
#: In probability. So many draws pass it once in 10^7 times (Dvoretzky, Kiefer and Wolfowitz).
_APART = 0.015
_IN_MOMENTS = 0.02


class _Step:
    """The law for one step, and its distribution function by the trapezoid rule."""

    def __init__(self, model: IncrementModel, step: tuple[float, ...], place: float) -> None:
        mean, variance, self.gain = step
        further = {name: one._value(place, 1.0) for name, one in model.parameters.items()}
        given = model.from_moments(np.asarray(mean), np.asarray(variance), **further)
        self.model, self.params = model, {**given, **further}
        self.mean, self.sd = mean * self.gain, np.sqrt(variance * self.gain)

    def __str__(self) -> str:
        params = ", ".join(f"{name}={float(value):.3g}" for name, value in self.params.items())
        return f"with {params} and a gain of {self.gain:g}"

    def draws(self, parts: int = 1) -> Array:
        """Of the step's wear, as the sum of so many equal parts."""
        gain = np.full(parts * _DRAWS, self.gain / parts)
        wear = self.model.draw(gain, generator(), **self.params)
        require(np.shape(wear) == gain.shape, "draw must give one value for each value of `gain`")
        return np.sort(wear.reshape(parts, -1).sum(axis=0))

    @cached_property
    def masses(self) -> tuple[Array, Array]:
        """Rising values of wear, and the probability between each and the last."""
        near = self.sd * np.geomspace(1e-30, 1e4, 4000)  # a density may be infinite at 0
        wear = np.union1d(np.r_[-near, near], self.mean + self.sd * np.linspace(-12, 12, 4000))
        wear = wear[wear != 0]
        density, drawn = self._density(wear), self.draws()
        # A formula need not hold for wear that never comes, such as a negative one.
        density = np.where(np.isnan(density) & ((wear < drawn[0]) | (wear > drawn[-1])), 0, density)
        require(np.isfinite(density), f"{self}, log_density is NaN for wear that `draw` gives")
        mass = np.diff(wear) * (density[1:] + density[:-1]) / 2
        has_atom = (drawn == 0).any()
        mass[np.searchsorted(wear, 0) - 1] = self._density(np.zeros(1))[0] if has_atom else 0
        return wear, mass

    def distance_from(self, draws: Array) -> float:
        """The greatest difference between the density's distribution and that of sorted draws."""
        wear, mass = self.masses
        drawn = np.searchsorted(draws, wear[1:], side="right") / len(draws)
        return float(np.abs(drawn - np.cumsum(mass) / mass.sum()).max())

    def _density(self, wear: Array) -> Array:
        with np.errstate(all="ignore"):
            gain = np.full(wear.shape, self.gain)
            return np.asarray(np.exp(self.model.log_density(wear, gain, **self.params)))


def _steps(model: IncrementModel) -> Iterator[_Step]:
    return (_Step(model, step, place) for step, place in zip(_STEPS, _PLACES, strict=True))


def check_density_integrates_to_one(model: IncrementModel) -> None:
    for step in _steps(model):
        total = step.masses[1].sum()
        require(
            abs(total - 1) < 0.005,
            f"{step}, the density integrates to {total:.4g}. Keep every constant in log_density, "
            "since models are compared by it, and give -inf where wear cannot be",
        )


def check_density_has_the_moments_that_were_asked(model: IncrementModel) -> None:
    for step in _steps(model):
        wear, mass = step.masses
        middles, shares = (wear[1:] + wear[:-1]) / 2, mass / mass.sum()
        mean = shares @ middles
        variance = shares @ (middles - mean) ** 2
        require(
            np.allclose([mean, variance], [step.mean, step.sd**2], _IN_MOMENTS, 0),
            f"{step}, the density has a mean of {mean:.3g} and a variance of {variance:.3g}, but "
            f"from_moments was asked for {step.mean:.3g} and {step.sd**2:.3g}. Both must grow in "
            "proportion to the gain: mend from_moments, or the use of `gain` in log_density",
        )


def check_draws_follow_the_density(model: IncrementModel) -> None:
    for step in _steps(model):
        apart = step.distance_from(step.draws())
        require(
            apart < _APART,
            f"{step}, draw and log_density differ by {apart:.2g} in probability. They must give "
            "each parameter the same meaning: look for a scale that is taken for a rate, or a "
            "variance for a standard deviation",
        )


def check_increments_add_up(model: IncrementModel) -> None:
    for step in _steps(model):
        whole, summed = step.draws(), step.draws(parts=4)
        places = np.r_[whole, summed]
        below = [np.searchsorted(one, places, side="right") / _DRAWS for one in (whole, summed)]
        apart = np.abs(below[0] - below[1]).max()
        require(
            apart < np.sqrt(2) * _APART,
            f"{step}, four draws of a quarter of the gain differ from one of the whole by "
            f"{apart:.2g} in probability, so lives would depend on how often an asset is read. Use "
            "a family that is closed under addition, such as the gamma or a compound Poisson",
        )
