"""The process of a parametric model. Its forecast is a mixture of lives under exact parameters."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import scipy

from wearcast.core.arrays import Array, Number, as_floats
from wearcast.core.errors import InputError
from wearcast.data.paths import Paths
from wearcast.inference.forecast import Lives, batches, distances, flattened, joined, settled
from wearcast.inference.importance_sampling import evened, own_uniforms
from wearcast.inference.increments import EXACT, Gauge
from wearcast.inference.law import Params
from wearcast.inference.likelihood import likelihood_of
from wearcast.inference.posterior import Draws, Posterior, updated
from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.interfaces.fleet_threshold import exact_levels, shape_of
from wearcast.interfaces.threshold import Direction, Threshold
from wearcast.life.lifetime import Lifetime, Never

_OWN_DRAWS = 256  # at least, where assets or thresholds vary; half as many in a large fleet
_ROUGH_DRAWS = 64
_ERROR, _WEIGHT = "the error", "the weight"  # keys that no parameter can have


class _States(NamedTuple):
    """Draws of each asset's own parameters and true level, by asset and draw."""

    paths: Paths
    own: Params
    level: Array
    weights: Array
    uniforms: Array
    #: Whether all that new readings say of the parameters could be used.
    whole: bool


class ParametricProcess(Process):
    """Without a posterior, the parameters are given and count as exact."""

    #: Finds the warnings, when they are first read: a backtest makes many fits and reads none.
    examine: Callable[[], Iterable[str]] | None
    #: From which age, and for how long, the typical asset wore before its first reading.
    unread = (0.0, 0.0)

    def __init__(
        self,
        model: DegradationModel,
        params: dict[str, float],
        posterior: Posterior | None = None,
        log_likelihood: float | None = None,
        direction: Direction | None = None,
    ) -> None:
        self._likelihood = likelihood = likelihood_of(model)
        if likelihood.signed and params[likelihood.location] < 0:
            direction = "falling"
        direction = direction or likelihood.own_direction
        super().__init__(model, params, log_likelihood=log_likelihood, direction=direction)
        self._posterior = posterior
        given = Gauge(likelihood.resolution) if likelihood.resolution else EXACT
        self._gauge = posterior.gauge if posterior else given
        self._varied = any(params.get(name) for name in ("spread", "drift_sd", "shape_spread"))
        self.independent_wear = likelihood.monotone and not (likelihood.atom or self._varied)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_warnings": self.warnings, "examine": None}

    def saved_state(self) -> dict[str, Any]:
        return {
            "gauge": {"step": self._gauge.step, "rounded": self._gauge.rounded},
            "unread": self.unread,
            "posterior": self._posterior.saved_state() if self._posterior else None,
        }

    @classmethod
    def restored(
        cls, model: DegradationModel, params: dict[str, float], state: Mapping[str, Any]
    ) -> Self:
        """The inverse of `saved_state`."""
        gauge, held = Gauge(state["gauge"]["step"], state["gauge"]["rounded"]), state["posterior"]
        process = cls(model, params, Posterior.restored(held, gauge) if held else None)
        start, length = state["unread"]
        process._gauge, process.unread = gauge, (start, length)
        return process

    @property
    def warnings(self) -> tuple[str, ...]:
        if examine := self.examine:
            self.warnings = tuple(examine())
        return self._warnings

    @warnings.setter
    def warnings(self, warnings: tuple[str, ...]) -> None:
        self._warnings, self.examine = warnings, None

    def intervals(self, probability: float = 0.9) -> dict[str, tuple[float, float]]:
        found = super().intervals(probability)
        found = self._posterior.intervals(probability) if self._posterior else found
        return {name: found[name] for name in self._params if name in found}

    def ensemble(self) -> Sequence[tuple[float, Process]]:
        if not self._posterior:
            return super().ensemble()
        params, weights = self._posterior.draws
        columns = {n: np.broadcast_to(params[n], weights.shape).tolist() for n in self._params}
        # Each draw passes through the same readings, so each has its own level when new.
        first = self.new_level + self.mean_change(self._params, *self.unread)
        new = np.broadcast_to(first - self.mean_change(params, *self.unread), weights.shape)
        return [
            (weight, self._member({name: column[i] for name, column in columns.items()}, new[i]))
            for i, weight in enumerate((weights / weights.sum()).tolist())
            if weight > 0
        ]

    def mean_change(self, params: Params, age: float, elapsed: Number) -> Array:
        """How far the level of a typical asset moves in this time."""
        gain = self._likelihood.shape(params).gain(np.asarray(age), np.asarray(elapsed))
        wear = np.abs(self._likelihood.increment(params).mean) * gain
        return np.asarray(-wear if self.direction == "falling" else wear)

    def _member(self, params: dict[str, float], new_level: float) -> Process:
        member = ParametricProcess(self.model, params)
        # A drift that is drawn against the fit's direction moves away from the same threshold.
        member.direction, member.new_level = self.direction, float(new_level)
        member._gauge = self._gauge
        return member

    def advance(self, ages: Array, level: Array, rng: np.random.Generator) -> Array:
        own: Params = self._params
        if self._varied:
            own = self._likelihood.vary(own, rng.standard_normal((2, len(level), 1)))
        return self._likelihood.wear(self._toward(own, self.direction), ages, level, rng)

    def simulate(self, times: Any, assets: int = 1, *, level: Any = 0, seed: Any = None) -> Paths:
        """As for any process, with the noise of the readings."""
        paths = super().simulate(times, assets, level=level, seed=seed)
        if not (noise := self._params.get("noise")):
            return paths
        rng = np.random.default_rng(seed).spawn(1)[0]
        return paths.replace(value=paths.value + rng.normal(0, noise, len(paths)))

    def passage(self, distance: Array, age: Array, level: Array) -> Lifetime:
        if not self._varied:
            own = self._toward(self._params, self.direction)
            law, curve, way = self._likelihood.passage(own, age, level, distance)
            return law.life(curve, age, way)
        return self._of_fleet(age[..., None], level[..., None], distance[..., None])

    def random_passage(self, threshold: Threshold, age: Array, level: Array) -> Lifetime:
        if self._varied:
            beyond = own_uniforms(1, 4 * _OWN_DRAWS)[3].ravel()
            distance = threshold.distance(level[..., None], beyond)
            return self._of_fleet(age[..., None], level[..., None], distance)
        law, trend = self._likelihood.increment(self._params), self._likelihood.shape(self._params)
        life = law.random_life(trend, age, level, threshold)
        return life or super().random_passage(threshold, age, level)

    def remaining_life(self, threshold: Threshold, *, age: Any = 0, level: Any = None) -> Lifetime:
        if not (self._likelihood.signed and self.direction and isinstance(threshold, Threshold)):
            return super().remaining_life(threshold, age=age, level=level)
        direction = threshold.direction or self.direction
        if not threshold.direction and direction == "falling":
            # A drift may be negative by chance, in a level that has always been below its limit.
            levels = as_floats(self.new_level if level is None else level, "level", finite=True)
            if (threshold.ahead(np.asarray(levels.max(initial=self.new_level))) > 0.5).all():
                direction = "rising"
        if direction == self.direction:
            return super().remaining_life(threshold, age=age, level=level)
        # A level that drifts away may still wander across.
        turned = ParametricProcess(self.model, self._params)
        turned.direction, turned.new_level = direction, self.new_level
        life = turned.remaining_life(threshold, age=age, level=level)
        life.warnings += (self._away(direction),)
        return life

    def forecast(self, paths: Paths, threshold: Threshold) -> Lifetime:
        unit = self._posterior.time_unit if self._posterior else None
        limit, (age, level) = settled(paths, threshold, unit, self), paths.latest()
        assert limit.direction
        away = self.direction not in (None, limit.direction)
        if away and self._likelihood.prior:
            raise InputError(
                f"the prior was taken for a {self.direction} level, but the threshold is "
                f"{limit.direction}. Give the prior the direction in which the level wears"
            )
        if away and not self._likelihood.signed:
            return self.remaining_life(limit, age=age, level=level)
        if not (self._posterior or self._hidden):
            return super().forecast(paths, limit)
        draws = self._posterior.draws if self._posterior else Draws(self._params, np.ones(1))
        uniforms, toward, whole = self._uniforms(draws, limit), limit.direction, []

        def lives(batch: Paths) -> Lives:
            states = self._states(batch, toward, draws, uniforms)
            whole.append(states.whole)
            return self._lives(states, limit.facing(batch) if shape_of(limit) else limit)

        _, repeats, count = uniforms.shape
        with np.errstate(all="ignore"):
            found = joined(map(lives, batches(paths, count, repeats)), len(paths.assets))
            life = found.mixture(evened(uniforms[4].ravel(), np.tile(draws.weights, repeats)))

        life.warnings += limit.warnings + (self._away(limit.direction),) * away
        if limit.reached(level).any():
            direction = limit.direction
            life.warnings += (f"A level at or past the {direction} threshold has no life left.",)
        if not all(whole):
            life.warnings += (
                "Some assets' new readings outweigh or contradict those that the model was fitted "
                "to, and count only in part. Fit it again with them.",
            )
        if not self._posterior:
            life.warnings += ("The intervals take the model's parameters as exact.",)
        elif self._posterior.is_thin:
            life.warnings += (
                f"The uncertainty of the {self.model.name} model's parameters could not be worked "
                "out well, so the intervals may be too narrow. It may not suit these readings.",
            )
        return life

    def rough_life(self, paths: Paths, direction: Direction, levels: Array) -> Lifetime:
        """The lives of assets that were fitted, to each of a column of levels, by a few draws."""
        assert self._posterior
        draws = self._posterior.around_mode
        uniforms = own_uniforms(len(draws.weights), max(_ROUGH_DRAWS // len(draws.weights), 1))
        if self.direction not in (None, direction) and not self._likelihood.signed:
            return Never(np.zeros((len(levels), len(paths.assets)), dtype=bool))
        with np.errstate(all="ignore"):
            states = self._states(paths, direction, draws, uniforms, learn=False)
            way = (levels[..., None] - states.level) * (-1 if direction == "falling" else 1)
            own = self._toward(states.own, direction if self.direction else None)
            age = paths.latest()[0][:, None]
            passage = self._likelihood.passage(own, age, states.level, np.maximum(way, 0))
            return Lives(passage, age, states.weights).mixture(states.uniforms[4])

    def settle(self, share: float, *, leads: bool) -> None:
        """Take this share of an average, and let go of the readings of a large fleet."""
        assert self._posterior
        self._posterior.share = share
        self.warnings = self.warnings if leads else ()
        if self._posterior.large and leads:
            _ = self._posterior.draws

    @property
    def _hidden(self) -> bool:
        """Whether an asset's random effect or true level is uncertain."""
        return bool(self._varied or self._params.get("noise") or self._gauge.step)

    def _uniforms(self, draws: Draws, limit: Threshold) -> Array:
        """What is drawn for each asset, of shape (kinds, repeats, draws)."""
        least = _OWN_DRAWS
        if self._posterior:
            least = self._posterior.fewer(least // (2 if self._posterior.large else 1))
        wanted = 2 * least if exact_levels(limit) is None else least if self._hidden else 1
        return own_uniforms(len(draws.weights), max(wanted // len(draws.weights), 1))

    def _states(
        self, paths: Paths, toward: Direction, draws: Draws, uniforms: Array, learn: bool = True
    ) -> _States:
        """With `learn`, readings that were not fitted update the weights for their own asset."""
        model, own, error, weights, whole = self._likelihood, draws.params, 0.0, draws.weights, True
        frame = "rising" if model.signed and self.direction else toward
        unseen = self._posterior.unseen(paths) if self._posterior and learn else np.zeros(0, bool)
        if unseen.any() or not model.is_plain(self._params, self._gauge):
            for why in model.toward(frame).objections(paths).values():
                raise InputError(why)
            history = model.history(draws.params, model.steps(paths, frame, self._gauge))
            normal = scipy.special.ndtri(uniforms[:3])
            own, error = history.draw(normal if self.direction in (None, frame) else -normal)  # type: ignore[assignment]
            if unseen.any():
                gained = np.broadcast_to(
                    history.log_likelihood, (len(paths.assets), len(weights))
                ).copy()
                if not unseen.all():
                    steps = model.steps(paths.select(~unseen), frame, self._gauge)
                    gained[np.unique(paths.owner[~unseen])] -= model.by_asset(draws.params, steps)
                weights, whole = updated(weights, gained)
                weights = weights[:, None]
        named = {**own, _ERROR: error, _WEIGHT: weights}
        flat = flattened(named, (len(paths.assets), *uniforms.shape[1:]))
        true = paths.latest()[1][:, None] - (-1 if frame == "falling" else 1) * flat.pop(_ERROR)
        weights = np.asarray(flat.pop(_WEIGHT))
        return _States(paths, flat, true, weights, uniforms.reshape(len(uniforms), -1), whole)

    def _lives(self, states: _States, limit: Threshold) -> Lives:
        age, read = states.paths.latest()
        true, distance = distances(limit, read, states.level, states.uniforms[3])
        own = self._toward(states.own, limit.direction if self.direction else None)
        passage = self._likelihood.passage(own, age[:, None], true, distance)
        return Lives(passage, age[:, None], states.weights)

    def _of_fleet(self, age: Array, level: Array, distance: Array) -> Lifetime:
        """The life of an asset of which nothing is known but that it is one of the fleet."""
        count = max(distance.shape[-1], 2 * _OWN_DRAWS)
        uniforms = own_uniforms(1, count)[..., 0]
        own = self._likelihood.vary(self._params, scipy.special.ndtri(uniforms[:2]))
        with np.errstate(all="ignore"):
            passage = self._likelihood.passage(
                self._toward(own, self.direction), age, level, distance
            )
            return Lives(passage, age, np.ones(count)).mixture(uniforms[4])

    def _toward(self, own: Params, direction: Direction | None) -> Params:
        """The parameters, with a signed drift counted in this direction."""
        if not self._likelihood.signed or direction != "falling":
            return own
        return {**own, self._likelihood.location: -own[self._likelihood.location]}

    def _away(self, direction: Direction) -> str:
        return (
            f"The level is {self.direction}, away from a threshold taken as {direction}, and may "
            "never reach it."
        )
