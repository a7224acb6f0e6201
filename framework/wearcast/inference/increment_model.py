"""Processes with independent increments, and those among them whose wear never goes back."""

from typing import ClassVar, Literal, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from wearcast.core.arrays import Array, Number
from wearcast.core.errors import OptionError
from wearcast.data.paths import Paths
from wearcast.inference.increments import (
    Gauge,
    Steps,
    changes,
    direction_of,
    lattice_of,
    moves_clearly,
)
from wearcast.inference.law import MonotoneLaw
from wearcast.inference.likelihood import History, Params, by_repeat, measurement_variance
from wearcast.inference.model import ParametricModel
from wearcast.interfaces.threshold import Direction
from wearcast_kernels import likelihood as kernels


class IncrementModel(ParametricModel):
    """`optional` names the spread of the rates, then the noise."""

    method: Literal["maximum-likelihood", "moments"] = Field(
        default="maximum-likelihood",
        description="moments fits the trend by least squares, and the rest by moments",
    )
    random_rate: bool = Field(
        default=False,
        description="whether each asset has a rate of its own, drawn from the fleet's",
    )
    noise: bool = Field(default=False, description="whether the readings have normal errors")

    @model_validator(mode="after")
    def _moments_suffice(self) -> Self:
        if self.method == "moments" and (self.extras(1) or self.prior or self.trend == "auto"):
            problem = "moments needs a named trend, and takes no random_rate, noise or prior"
            raise OptionError("method", problem)
        return self

    @property
    def by_moments(self) -> bool:
        return self.method == "moments"

    def extras(self, assets: int) -> list[str]:
        wanted = (self.random_rate, self.noise)
        return [name for name, on in zip(self.optional, wanted, strict=True) if on]

    def having(self, params: Params) -> Self:
        spread, noisy = (name in params for name in self.optional)
        if (spread, noisy) == (self.random_rate, self.noise):
            return self
        return self.replace(random_rate=spread, noise=noisy, method="maximum-likelihood")


class MonotoneModel(IncrementModel):
    """An asset's own rate multiplies its increments by a lognormal factor."""

    law: ClassVar[type[MonotoneLaw]]
    optional = ("spread", "noise")
    directed = True

    direction: Direction | None = Field(
        default=None, description="whether the level rises or falls; left out, the data decide"
    )

    @property
    def own_direction(self) -> Direction | None:
        return self.direction

    @classmethod
    def candidate(cls, paths: Paths) -> Self | None:
        if not moves_clearly(paths):
            return None
        change = changes(paths)
        noisy = bool((change < 0).any() and (change > 0).any())
        return cls(
            trend="auto",
            direction=direction_of(paths) if change.any() else None,
            random_rate=len(paths.assets) > 1,
            noise=noisy,
        )

    def objections(self, paths: Paths) -> dict[int, str]:
        if self.noise:
            return {}
        rising, steps = self.direction_in(paths) == "rising", paths.increments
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
        if self.resolution or steps.wear.all() or not steps.wear.any():
            return super().gauge(steps)
        if step := lattice_of(steps.wear):
            return Gauge(step)
        return Gauge(float(np.abs(steps.wear[steps.wear != 0]).min()), rounded=False)

    def increment(self, params: Params) -> MonotoneLaw:
        return self.law(*(params[name] for name in self.law.names))

    def vary(self, params: Params, normal: Array) -> Params:
        return self._at_rate(params, params.get("spread", 0.0) * normal[0])

    def by_asset(self, params: Params, steps: Steps) -> Array:
        if problem := self._problem(params, steps):
            return problem.log_likelihood()
        return super().by_asset(params, steps)

    def history(self, params: Params, steps: Steps) -> History:
        if not (problem := self._problem(params, steps)):
            return self._coarse_history(params, steps)
        found = by_repeat(problem.filtered())

        def draw(normal: Array) -> tuple[Params, Number]:
            own, error, deviation = params, found.error, found.rate_sd * normal[0]
            if np.any(problem.spread):
                own = self._at_rate(params, found.rate + deviation)
                error = error + found.error_slope * deviation
            if problem.noise is None:
                return own, 0.0
            return own, error + np.sqrt(found.error_variance) * normal[2]

        return History(found.log_likelihood[:, 0], draw)

    def _problem(self, params: Params, steps: Steps) -> kernels.Monotone | None:
        """The kernel's problem; None for rounded readings of assets that are all alike."""
        spread = params.get("spread", 0.0)
        noisy = np.any(params.get("noise", 0)) or (steps.gauge.step and np.any(spread))
        if steps.gauge.step and not noisy:
            return None
        law, gain = self.increment(params), self.design(params, steps).gain
        terms = law.terms(gain)
        return kernels.Monotone(
            (steps.wear if noisy else steps.positive)[:, None],
            steps.span,
            steps.offsets,
            (terms["one"], terms["log"] + 1, -terms["value"], -terms.get("inverse", 0.0)),
            gain,
            law.mean,
            law.variance,
            measurement_variance(params, steps.gauge) if noisy else None,
            spread,
        )

    def _at_rate(self, params: Params, log_factor: Number) -> Params:
        law = self.increment(params).scaled(np.exp(log_factor))
        return {**params, law.names[0]: law.location, law.names[1]: law.scatter}

    def _coarse_history(self, params: Params, steps: Steps) -> History:
        """Each increment has the probability of what the gauge showed, rather than a density."""
        from scipy.sparse import csr_array

        law, (span, wear, which), step = self.increment(params), steps.distinct, steps.gauge.step
        gain = self.design(params, steps).gain[span]
        terms, moved = law.terms(gain), np.where(wear > 0, wear, step)
        logs = terms["one"] + terms["log"] * np.log(moved) + terms["value"] * moved
        logs = logs + terms.get("inverse", 0.0) / moved
        if steps.gauge.rounded:
            # Two roundings add a triangular error, so the probability is a second difference.
            side = np.where(wear < law.mean * gain, 1.0, -1.0)
            low, middle, high = (law.shortfall(gain, wear + k * step, side) for k in (-1, 0, 1))
            probability = (low - 2 * middle + high) / step
            logs = np.where(
                probability > 1e-250, np.log(probability), np.minimum(logs + np.log(step), -575)
            )
        else:
            still = wear[:, 0] <= 0
            logs[still] = np.log(np.maximum(law.cdf(gain[still], step), 1e-300))
        counts = csr_array(
            (np.ones(len(which)), which, steps.offsets), (len(steps.counts), len(span))
        )
        width = step if steps.gauge.rounded else 0.0
        return History(
            np.asarray(counts @ logs),
            lambda normal: (params, width * (scipy.special.ndtr(normal[2]) - 0.5)),
        )
