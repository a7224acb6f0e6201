"""The likelihoods of independent increments: by quadrature for any law, or else by a kernel."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
import scipy

from wearcast.core.arrays import Array, Number
from wearcast.data.paths import Paths
from wearcast.inference.increments import (
    Gauge,
    Steps,
    changes,
    direction_of,
    moves_clearly,
)
from wearcast.inference.law import Formulas, Law, Params
from wearcast.inference.likelihood import History, Likelihood, by_repeat
from wearcast.inference.model_options import ModelOptions
from wearcast.inference.quadrature import Histories
from wearcast.inference.tabulated import Tabulated
from wearcast.interfaces.threshold import Direction
from wearcast_kernels import laws
from wearcast_kernels import likelihood as kernels

_REMEMBERED = 1024  # parameter sets
_LEAST_FOR_NOISE = 5  # increments, to tell noise from wear that may itself go back
_LEAST_FOR_A_LATTICE = 3  # increments above zero, where chance alone would seldom give one


class Choices(NamedTuple):
    """The options of an increment model, beside those of every parametric one."""

    direction: Direction | None
    by_moments: bool
    random_rate: bool
    noise: bool


class OfIncrements(Likelihood):
    """`optional` names the spread of the rates, then the noise."""

    def __init__(self, plugin: ModelOptions, formulas: Formulas, choices: Choices) -> None:
        super().__init__(plugin, formulas, choices.direction)
        self.choices, self.by_moments = choices, choices.by_moments
        self._moments: dict[tuple[Any, ...], tuple[Number, Number]] = {}

    @abstractmethod
    def suited(self, paths: Paths) -> dict[str, Any] | None:
        """The options with which `auto` should try the model on these readings, if at all."""

    def moments(self, params: Params) -> tuple[Number, Number]:
        """By inverting `from_moments`. A policy asks again and again for those of each member."""
        if not all(isinstance(value, float) for value in params.values()):
            return self.roles.moments(self.formulas, params)
        if (found := self._moments.get(key := tuple(params.items()))) is None:
            if len(self._moments) > _REMEMBERED:
                self._moments.clear()
            found = self._moments[key] = self.roles.moments(self.formulas, params)
        return found

    def extras(self, assets: int) -> list[str]:
        wanted = (self.choices.random_rate, self.choices.noise)
        return [name for name, on in zip(self.optional, wanted, strict=True) if on]

    def having(self, params: Params) -> Likelihood:
        spread, noisy = (name in params for name in self.optional)
        if (spread, noisy) == (self.choices.random_rate, self.choices.noise):
            return self
        return self.replace(random_rate=spread, noise=noisy, method="maximum-likelihood")


class _Directed(OfIncrements):
    """Wear counts in one direction, and the random effect is a lognormal factor on it."""

    optional = ("spread", "noise")
    directed = True

    def suited(self, paths: Paths) -> dict[str, Any] | None:
        if not moves_clearly(paths):
            return None
        change = changes(paths)
        noisy = (change < 0).any() and (change > 0).any()
        return {
            "direction": direction_of(paths) if change.any() else None,
            "noise": bool(noisy if self.monotone else len(change) >= _LEAST_FOR_NOISE),
        }

    def objections(self, paths: Paths) -> dict[int, str]:
        if self.choices.noise or not self.monotone:
            return {}
        steps = paths.increments
        if self.stated_direction != "falling" and steps.change.min(initial=0) >= 0:
            return {}
        rising = self.direction_in(paths) == "rising"
        if not (steps.change < 0 if rising else steps.change > 0).any():
            return {}
        back = np.flatnonzero(changes(paths) < 0 if rising else changes(paths) > 0)
        assets, first = np.unique(steps.owner[back], return_index=True)
        return {
            asset: f"{paths.where(i)}: the level {'falls' if rising else 'rises'} from "
            f"{paths.value[i - 1]:.10g} to {paths.value[i]:.10g}, which the {self.name} model "
            "does not allow. The models auto, wiener and general-path accept it, and so does "
            f"{self.name} with the option noise."
            for asset, i in zip(assets.tolist(), steps.reading[back[first]].tolist(), strict=True)
        }

    def gauge(self, steps: Steps) -> Gauge:
        moved = np.count_nonzero(steps.wear)
        if self.resolution or moved in (0, len(steps)) or not (self.monotone or self.atom):
            return super().gauge(steps)
        step = steps.lattice
        # Under noise an exact zero would have a density without bound, so it needs a gauge too.
        if self.atom and not self.choices.noise:
            return Gauge(step if moved >= _LEAST_FOR_A_LATTICE else 0.0)
        return Gauge(step or float(np.abs(steps.wear[steps.wear != 0]).min()), rounded=step > 0)

    def vary(self, params: Params, normal: Array) -> Params:
        return self._own(params, params.get("spread", 0.0) * normal[0])

    def _at_rate(self, law: Law, log_factor: Number) -> Law:
        """The factor multiplies monotone increments, and only the mean of two-sided ones."""
        factor = np.exp(log_factor)
        variance = law.variance * factor * factor if self.monotone else law.variance
        return self.with_moments(law.mean * factor, variance, law.params)

    def _own(self, params: Params, log_factor: Number) -> Params:
        return {**params, **self._at_rate(self.increment(params), log_factor).params}

    def _followed(self, params: Params, filtered: kernels.Followed, noisy: bool) -> History:
        found = by_repeat(filtered)

        def draw(normal: Array) -> tuple[Params, Number]:
            own, error, deviation = params, found.error, found.rate_sd * normal[0]
            if np.any(params.get("spread", 0.0)):
                own = self._own(params, found.rate + deviation)
                error = error + found.error_slope * deviation
            return own, error + np.sqrt(found.error_variance) * normal[2] if noisy else 0.0

        return History(found.log_likelihood[:, 0], draw)


class ByQuadrature(_Directed):
    """Any law. Rounding counts as one more normal error."""

    by_quadrature = True

    def __init__(
        self,
        plugin: ModelOptions,
        formulas: Formulas,
        choices: Choices,
        table: Callable[[], Tabulated],
    ) -> None:
        super().__init__(plugin, formulas, choices)
        self._table = table

    @property
    def monotone(self) -> bool:
        return self._table().monotone

    @property
    def wanders(self) -> bool:
        return not self.monotone

    @property
    def atom(self) -> bool:
        return self._table().atom

    def is_plain(self, params: Params, gauge: Gauge) -> bool:
        return False

    def history(self, params: Params, steps: Steps) -> History:
        noisy = bool(np.any(params.get("noise", 0)) or steps.gauge.step)
        law, gain = self.increment(params), self.design(params, steps).gain[steps.span]
        noise = steps.gauge.with_noise(params) if noisy else None
        histories = Histories(self._table(), lambda s: self._at_rate(law, s), steps, gain, noise)
        return self._followed(params, histories.filtered(params.get("spread", 0.0)), noisy)


class CompiledMonotone(_Directed):
    """The gamma and inverse Gaussian laws."""

    @property
    def monotone(self) -> bool:
        return True

    def by_asset(self, params: Params, steps: Steps) -> Array:
        if problem := self._problem(params, steps):
            return problem.log_likelihood()
        return super().by_asset(params, steps)

    def history(self, params: Params, steps: Steps) -> History:
        if not (problem := self._problem(params, steps)):
            return self._coarse_history(params, steps)
        return self._followed(params, problem.filtered(), problem.noise is not None)

    def _problem(self, params: Params, steps: Steps) -> kernels.Monotone | None:
        """The kernel's problem; None for rounded readings of assets that are all alike."""
        spread = params.get("spread", 0.0)
        noisy = np.any(params.get("noise", 0)) or (steps.gauge.step and np.any(spread))
        if steps.gauge.step and not noisy:
            return None
        law, gain = self.increment(params), self.design(params, steps).gain
        terms = cast(laws.Monotone, law.compiled).terms(gain)
        return kernels.Monotone(
            (steps.wear if noisy else steps.positive)[:, None],
            steps.span,
            steps.offsets,
            (terms["one"], terms["log"] + 1, -terms["value"], -terms.get("inverse", 0.0)),
            gain,
            law.mean,
            law.variance,
            steps.gauge.with_noise(params) if noisy else None,
            spread,
        )

    def _coarse_history(self, params: Params, steps: Steps) -> History:
        """Each increment has the probability of what the gauge showed, rather than a density."""
        from scipy.sparse import csr_array

        law, (span, wear, which), step = self.increment(params), steps.distinct, steps.gauge.step
        forms, gain = cast(laws.Monotone, law.compiled), self.design(params, steps).gain[span]
        terms, moved = forms.terms(gain), np.where(wear > 0, wear, step)
        logs = terms["one"] + terms["log"] * np.log(moved) + terms["value"] * moved
        logs = logs + terms.get("inverse", 0.0) / moved
        if steps.gauge.rounded:
            # Two roundings add a triangular error, so the probability is a second difference.
            side = np.where(wear < law.mean * gain, 1.0, -1.0)
            low, middle, high = (forms.shortfall(gain, wear + k * step, side) for k in (-1, 0, 1))
            probability = (low - 2 * middle + high) / step
            logs = np.where(
                probability > 1e-250, np.log(probability), np.minimum(logs + np.log(step), -575)
            )
        else:
            still = wear[:, 0] <= 0
            logs[still] = np.log(np.maximum(forms.cdf(gain[still], step), 1e-300))
        counts = csr_array(
            (np.ones(len(which)), which, steps.offsets), (len(steps.counts), len(span))
        )
        width = step if steps.gauge.rounded else 0.0
        return History(
            np.asarray(counts @ logs),
            lambda normal: (params, width * (scipy.special.ndtr(normal[2]) - 0.5)),
        )


class CompiledNormal(OfIncrements):
    """The normal law. Its mean has the sign of the level's movement, and is normal by asset."""

    optional = ("drift_sd", "noise")
    signed = True

    def suited(self, paths: Paths) -> dict[str, Any]:
        return {"noise": bool(len(paths) - np.count_nonzero(paths.counts) >= _LEAST_FOR_NOISE)}

    def direction_in(self, paths: Paths) -> Direction:
        return "rising"

    def vary(self, params: Params, normal: Array) -> Params:
        drift = params[self.location] + params.get("drift_sd", 0.0) * normal[0]
        return {**params, self.location: drift}

    def by_asset(self, params: Params, steps: Steps) -> Array:
        return self._problem(params, steps).log_likelihood()

    def history(self, params: Params, steps: Steps) -> History:
        problem = self._problem(params, steps)
        found = by_repeat(problem.filtered())

        def draw(normal: Array) -> tuple[Params, Number]:
            own = params[self.location]
            if np.any(problem.spread):
                own = found.rate + found.rate_sd * normal[0]
            error: Number = 0.0
            if np.any(problem.noise):
                error = found.error_y - own * found.error_u
                error = error + np.sqrt(found.error_variance) * normal[2]
            return {**params, self.location: own}, error

        return History(found.log_likelihood[:, 0], draw)

    def _problem(self, params: Params, steps: Steps) -> kernels.Normal:
        law = self.increment(params)
        return self.design(params, steps).normal(
            steps,
            mean=law.mean,
            variance=law.variance,
            noise=steps.gauge.with_noise(params),
            spread=params.get("drift_sd", 0.0),
        )
