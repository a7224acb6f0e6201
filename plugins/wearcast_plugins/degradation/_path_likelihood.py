"""The likelihood of the general path model."""

from collections.abc import Mapping

import numpy as np
import scipy

import wearcast as wc
from wearcast.inference import (
    Design,
    Direction,
    Gauge,
    History,
    Law,
    Likelihood,
    ParametricModel,
    Passage,
    Steps,
    by_repeat,
)
from wearcast_kernels.laws import Number
from wearcast_kernels.likelihood import Normal
from wearcast_plugins.degradation.wiener import Wiener

Params = Mapping[str, Number]

# Half of Paris's m, from 1 to 10. The middle of the range, m = 3, is usual for metals.
_PARIS = {"exponent": wc.Parameter(0.5, 5)}
_LEAST_FOR_SHAPES = 5  # assets
_LARGEST = 1e30  # times its present size: where a crack that has run away is taken to stop


class _Wander(Wiener):
    """Its scatter is relative to its mean."""

    def from_moments(self, mean: Number, variance: Number) -> dict[str, Number]:
        return {"coefficient": mean, "wander": np.sqrt(variance) / mean}

    def moments(self, *, coefficient: Number, wander: Number) -> tuple[Number, Number]:  # type: ignore[override]
        return coefficient, (wander * coefficient) ** 2


_WANDER: wc.IncrementModel = _Wander.model_construct()
_WIENER: wc.IncrementModel = Wiener.model_construct()


class PathLikelihood(Likelihood):
    directed = smooth = True
    optional = ("wander", "noise", "spread", "shape_spread", "pivot")

    def __init__(self, plugin: ParametricModel, direction: Direction | None) -> None:
        self.by_level = plugin.trend == "paris"
        super().__init__(plugin, _WANDER, direction)

    def averaged_trends(self) -> list[str]:
        return [*super().averaged_trends(), "paris"]

    @property
    def ranges(self) -> Mapping[str, wc.Parameter]:
        return _PARIS if self.by_level else self.form.parameters

    @property
    def varying(self) -> str | None:
        """The parameter of the trend that differs between assets."""
        return "exponent" if self.by_level else self.form.varying

    def extras(self, assets: int) -> list[str]:
        shaped = assets >= _LEAST_FOR_SHAPES and self.varying is not None
        return ["noise", *["spread"] * (assets > 1), *["shape_spread", "pivot"] * shaped]

    def required(self, given: Params) -> list[str]:
        if given.get("shape_spread"):
            if self.varying is None:
                raise wc.OptionError("shape_spread", f"does not apply to the {self.trend} trend")
            if not given.get("pivot"):
                raise wc.OptionError("pivot", "must be given, above 0, with shape_spread")
        return self.names[:-1]

    def objections(self, paths: wc.Paths) -> dict[int, str]:
        if not self.by_level:
            return {}
        wrong = np.flatnonzero(
            paths.value * (-1 if self.direction_in(paths) == "falling" else 1) <= 0
        )
        assets, first = np.unique(paths.owner[wrong], return_index=True)
        return {
            asset: f"{paths.where(i)}: the paris trend needs levels that grow away from zero, and "
            f"this one is {paths.value[i]:g}."
            for asset, i in zip(assets.tolist(), wrong[first].tolist(), strict=True)
        }

    def gauge(self, steps: Steps) -> Gauge:
        """Never exact: a curve can pass through every reading, and would then claim certainty."""
        least = 1e-3 * float(np.abs(steps.wear).sum()) / max(len(steps), 1)
        return Gauge(super().gauge(steps).step or max(steps.lattice, least))

    def is_plain(self, params: Params, gauge: Gauge) -> bool:
        return False

    def increment(self, params: Params) -> Law:
        return super().increment({"wander": 0.0, **params})

    def design(self, params: Params, steps: Steps) -> Design:
        shaped = np.any(params.get("shape_spread", 0))
        if not self.by_level:
            design = super().design(params, steps)
            design = design._replace(clock=design.gain**2 / steps.length)
            if not shaped:
                return design
            low, high = (self._own(params, 1.0, d, params["pivot"]) for d in (-1e-4, 1e-4))
            less, more = (
                own["coefficient"] * self.shape(own).gain(steps.start, steps.length)
                for own in (low, high)
            )
            return design._replace(bend=(more - less) / (2e-4 * params["coefficient"]))
        # The wear is steady on the scale ∫ dx / x^m. Here that is in units of the later level.
        later, m = steps.paths.increments.reading, params["exponent"]
        logs = np.log(np.abs(steps.paths.value))[:, None]
        grown, speed = logs[later] - logs[later - 1], np.exp(m * logs[later])
        change = np.exp(logs[later]) * grown * scipy.special.exprel((m - 1) * grown)
        gain = speed * steps.length
        bend = gain * m * (logs[later] - grown / 2 - np.log(params["pivot"])) if shaped else 0.0
        return Design(change, gain, speed * gain, bend, np.exp(m * grown))

    def vary(self, params: Params, normal: wc.Array) -> Params:
        spread, shaped = params.get("spread", 0.0), params.get("shape_spread", 0.0)
        own = self._own(params, np.exp(spread * normal[0]), shaped * normal[1], params.get("pivot"))
        # Lives this much wider than the gaps between the draws join into a smooth density.
        return {**own, "haze": 0.04 * (spread + shaped)}

    def by_asset(self, params: Params, steps: Steps) -> wc.Array:
        return self._problem(params, steps).log_likelihood()

    def history(self, params: Params, steps: Steps) -> History:
        found = by_repeat(self._problem(params, steps).filtered())
        between = params.get("shape_spread", 0.0) ** 2

        def draw(normal: wc.Array) -> tuple[Params, Number]:
            factor = np.exp(found.rate + found.rate_sd * normal[0])
            speed, deviation = params["coefficient"] * factor, np.zeros(())
            error = found.error_y - speed * found.error_u
            if np.any(between):
                variance = between / (1 + between * speed**2 * found.vv)
                deviation = variance * speed * (found.yv - speed * found.uv)
                deviation = deviation + np.sqrt(variance) * normal[1]
                error = error - speed * deviation * found.error_v
            error = error + np.sqrt(found.error_variance) * normal[2]
            return self._onward(params, factor, deviation, steps), error

        return History(found.log_likelihood[:, 0], draw)

    def _problem(self, params: Params, steps: Steps) -> Normal:
        law, variance = self.increment(params), steps.gauge.with_noise(params)
        if len(steps) and not np.any(variance + law.variance):
            raise wc.InputError("to forecast from readings, give noise or wander a value above 0")
        return self.design(params, steps).normal(
            steps,
            mean=law.mean,
            variance=law.variance,
            noise=variance,
            spread=params.get("spread", 0.0),
            shape_spread=params.get("shape_spread", 0.0),
            lognormal=True,
        )

    def passage(self, own: Params, age: wc.Array, level: wc.Array, distance: wc.Array) -> Passage:
        """As a Wiener process on the trend's clock, with the variance of the path at its end."""
        law, trend, way = self.increment(own), self.shape(own), self._way(own, level, distance)
        variance = law.variance
        if self.form.name != "linear":
            with np.errstate(all="ignore"):
                third = trend.time_for(age, way / law.mean) / 3
                clock = sum(trend.gain(age + k * third, third) ** 2 / third for k in range(3))
                variance = np.nan_to_num(variance * clock * law.mean / way, posinf=0)
        smoothing = (own.get("haze", 0.0) + 1e-4) ** 2 * law.mean * way
        return Passage(Law.with_moments(_WIENER, law.mean, variance + smoothing, {}), trend, way)

    def typical(
        self, own: Params, mean: Number, age: wc.Array, level: wc.Array, distance: wc.Array
    ) -> wc.Array:
        return super().typical(own, mean, age, level, self._way(own, level, distance))

    def wear(
        self, own: Params, ages: wc.Array, level: wc.Array, rng: np.random.Generator
    ) -> wc.Array:
        law, elapsed, way = self.increment(own), np.diff(ages), np.zeros(ages.shape)
        gain = np.minimum(self.shape(own).gain(ages[:, :-1], elapsed), 1e200)
        deviation = (
            law.params["wander"] * rng.standard_normal(gain.shape) / np.sqrt(elapsed + 1e-300)
        )
        np.cumsum(law.mean * gain * (1 + deviation), axis=1, out=way[:, 1:])
        if not self.by_level:
            return way
        size, m = _size(level)[:, None], own["exponent"]
        relative = way * size ** (m - 1)
        with np.errstate(all="ignore"):
            logs = np.where(
                m == 1, relative, np.log1p(np.maximum((1 - m) * relative, -1)) / (1 - m)
            )
        return np.asarray(size * np.expm1(np.minimum(logs, np.log(_LARGEST))))

    def _way(self, own: Params, level: wc.Array, distance: wc.Array) -> wc.Array:
        """A distance, on the scale on which the wear follows the trend."""
        if not self.by_level:
            return distance
        size, m = _size(level), own["exponent"]
        grown = np.log1p(distance / size)
        return np.asarray(size ** (1 - m) * grown * scipy.special.exprel((1 - m) * grown))

    def _speed(self, params: Params, position: Number) -> Number:
        if self.by_level:
            return position ** params["exponent"]
        return self.shape(params).slope(np.asarray(position))

    def _own(self, params: Params, factor: Number, deviation: Number, at: Number | None) -> Params:
        """An asset of another shape, which is `factor` times as fast as the typical one `at`."""
        own = {**params, "wander": params.get("wander", 0.0) / factor}
        if at is not None and self.varying and np.any(params.get("shape_spread", 0)):
            own[self.varying] = params[self.varying] * np.exp(np.clip(deviation, -2, 1))
            factor = factor * self._speed(params, at) / self._speed(own, at)
        own["coefficient"] = params["coefficient"] * factor
        return own

    def _onward(self, params: Params, factor: Number, deviation: Number, steps: Steps) -> Params:
        """The curve that goes on from the last reading at the speed which the history shows."""
        if not np.any(params.get("shape_spread", 0)):
            return self._own(params, factor, 0.0, None)
        pivot, last = params["pivot"], self.position(steps.paths)[steps.paths.offsets[1:] - 1]
        now = np.where(steps.counts[:, None, None] > 0, last[:, None, None], pivot)
        nudged = self._own(params, 1.0, 1e-6, pivot)
        speeds = [p["coefficient"] * self._speed(p, now) for p in (nudged, params)]
        tilt = deviation * np.log(speeds[0] / speeds[1]) / 1e-6
        # As 1 + tilt, which is what was fitted, but never zero.
        faster = np.where(tilt > -0.5, 1 + tilt, np.exp(2 * np.minimum(tilt, 0) + 1) / 2)
        return self._own(params, factor * faster, deviation, now)


def _size(level: wc.Array) -> wc.Array:
    if not np.all(level):
        raise wc.InputError(
            "under the paris trend nothing grows from a level of 0. Give the level of a new asset"
        )
    return np.abs(level)
