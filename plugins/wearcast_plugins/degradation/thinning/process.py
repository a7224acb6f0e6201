"""The process of the thinning model, whose forecasts come from the sampler's draws."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import scipy

import wearcast as wc
from wearcast.inference import Direction, Screening, Screens, exact_levels, in_rows, settled
from wearcast_plugins.degradation.thinning.fleet import (
    CHANGE_SPREAD,
    SPREAD_OF_SPREADS,
    UNUSUAL_SHIFT,
    UNUSUAL_SPREAD,
    Values,
)
from wearcast_plugins.degradation.thinning.life import Sampled, lives, uniforms
from wearcast_plugins.degradation.thinning.matching import superseded
from wearcast_plugins.degradation.thinning.sampler import Draws

_LEAST_LIVES = 480  # for each asset: a draw of the present may have several futures
_FLEET_LIVES = 8000  # for an asset without readings
_MEMBERS = 200  # of the ensemble


class Sampling(Protocol):
    def __call__(self, paths: wc.Paths, direction: Direction, /) -> Draws: ...


class Fitted(NamedTuple):
    """The readings of a fit, and the draws of the parameters that they share."""

    paths: wc.Paths
    fleet: Values


class ThinningProcess(Screens, wc.Process):
    """Without readings, an asset is a location of an unknown circuit of this register."""

    def __init__(
        self,
        model: wc.DegradationModel,
        params: dict[str, float],
        sampling: Sampling,
        direction: Direction | None,
        fitted: Fitted | None = None,
        draws: Draws | None = None,
    ) -> None:
        """`draws` are those of the fitted assets. Left out, they are sampled again when needed."""
        super().__init__(model, params, direction=direction)
        self._sampling, self._fitted, self._own = sampling, fitted, draws

    def saved_state(self) -> dict[str, Any]:
        if not self._fitted:
            return {}
        state: dict[str, Any] = {
            "readings": self._fitted.paths.as_arrays(),
            "draws": self._fitted.fleet,
        }
        if own := self._own:
            screening = own.screening._asdict()
            state["cache"] = {"level": own.level, "rate": own.rate, "screening": screening}
        return state

    def intervals(self, probability: float = 0.9) -> dict[str, tuple[float, float]]:
        found = super().intervals(probability)
        for name, draws in self._fitted.fleet.items() if self._fitted else ():
            low, high = np.quantile(draws, [(1 - probability) / 2, (1 + probability) / 2]).tolist()
            found |= {name: (low, high)} if low < high else {}
        return found

    def ensemble(self) -> Sequence[tuple[float, wc.Process]]:
        if not self._fitted:
            return super().ensemble()
        fleet, members = self._fitted.fleet, []
        chosen = np.unique(np.linspace(0, len(fleet["rate"]) - 1, _MEMBERS).astype(np.intp))
        for i in chosen:
            member = self.model.with_params(**{name: fleet[name][i] for name in fleet})
            member.direction, member.new_level = self.direction, self.new_level
            members.append((1 / len(chosen), member))
        return members

    def advance(self, ages: wc.Array, level: wc.Array, rng: np.random.Generator) -> wc.Array:
        params, size = self._params, (len(level), 1)
        rate, time = self._fleet_rates(*rng.random((2, *size))), ages - ages[:, :1]
        with np.errstate(divide="ignore"):
            change = rng.standard_exponential(size) / (
                params["changes"] + params["circuit_changes"]
            )
        clock = time + np.expm1(rng.normal(0, CHANGE_SPREAD, size)) * np.maximum(time - change, 0)
        slips = np.sqrt(np.diff(clock, prepend=0)) * rng.standard_normal(ages.shape)
        return np.asarray(rate * (clock + params["fluctuation"] * slips.cumsum(axis=1)))

    def simulate(
        self, times: Any, assets: int = 1, *, level: Any = 0, seed: Any = None
    ) -> wc.Paths:
        """As for any process, with each reading's own error."""
        paths = super().simulate(times, assets, level=level, seed=seed)
        rng = np.random.default_rng(seed).spawn(1)[0]
        return paths.replace(value=paths.value + rng.normal(0, self._params["noise"], len(paths)))

    def passage(self, distance: wc.Array, age: wc.Array, level: wc.Array) -> wc.Lifetime:
        return self._of_fleet(distance.shape, lambda rows, _: distance.reshape(-1, 1)[rows])

    def random_passage(
        self, threshold: wc.Threshold, age: wc.Array, level: wc.Array
    ) -> wc.Lifetime:
        levels = level.reshape(-1, 1)
        return self._of_fleet(level.shape, lambda rows, p: threshold.distance(levels[rows], p))

    def forecast(self, paths: wc.Paths, threshold: wc.Threshold) -> wc.Lifetime:
        limit = settled(paths, threshold, self._fitted.paths.time_unit if self._fitted else None)
        assert limit.direction
        read = paths.latest()[1]
        if self.direction not in (None, limit.direction):
            raise wc.InputError(
                f"the thinning model was fitted to a {self.direction} level, but the threshold is "
                f"{limit.direction}. Give both the same direction"
            )
        draws, row = self._draws(paths, limit.direction)
        count = draws.rate.shape[1]
        repeats = -(-_LEAST_LIVES // count)
        fleet = {name: np.tile(values, repeats) for name, values in draws.fleet.items()}
        uniform, failed = uniforms(repeats * count), limit.reached(read)

        def some(assets: slice) -> wc.Array:
            own = in_rows(limit, assets)
            error, rate = (np.tile(x[row[assets]], repeats) for x in (draws.level, draws.rate))
            true = read[assets, None] + limit.sign * error
            if (exact := exact_levels(own)) is None:
                # The asset still works, even if the error alone would put it beyond all thresholds.
                true = np.where(own.reached(true), read[assets, None], true)
                distance = own.distance(true, uniform[4])
            else:
                distance = limit.sign * (exact - true)
            return lives(np.where(failed[assets, None], 0, distance), rate, fleet, uniform)

        life = Sampled(read.shape, repeats * count, some)
        life.warnings = limit.warnings
        if failed.any():
            life.warnings += (
                f"A level at or past the {limit.direction} threshold has no life left.",
            )
        if not self._fitted:
            life.warnings += ("The intervals take the model's parameters as exact.",)
        return life

    def screening(self) -> Screening:
        return self._of_fitted().screening

    def _of_fitted(self) -> Draws:
        assert self._fitted
        assert self.direction
        self._own = self._own or self._sampling(self._fitted.paths, self.direction)
        return self._own

    def _draws(self, paths: wc.Paths, direction: Direction) -> tuple[Draws, Any]:
        """The posterior, and the row in it of each asset. New readings are sampled with the old."""
        if not self._fitted:
            return self._sampling(paths, direction), np.arange(len(paths.assets))
        known = self._fitted.paths
        place = {name: i for i, name in enumerate(known.assets)}
        row = np.array([place.get(name, -1) for name in paths.assets])
        if (row >= 0).all() and np.array_equal(known.counts[row], paths.counts):
            same = (known.offsets[row] - paths.offsets[:-1])[paths.owner] + np.arange(len(paths))
            if (known.time[same] == paths.time).all() and (known.value[same] == paths.value).all():
                return self._of_fitted(), row
        others = ~superseded(known, paths)[known.owner]
        whole = _joined(paths, known.select(others)) if others.any() else paths
        return self._sampling(whole, direction), np.arange(len(row))

    def _fleet_rates(self, kind: wc.Array, probability: wc.Array) -> Any:
        params = self._params
        usual = np.maximum(kind - params["unusual"], 0) / (1 - params["unusual"])
        own = params["spread"] * np.exp(SPREAD_OF_SPREADS * scipy.special.ndtri(usual))
        spread = np.where(kind < params["unusual"], UNUSUAL_SPREAD, own)
        shift = UNUSUAL_SHIFT * (kind < params["unusual"])
        total = np.hypot(spread, params["circuit_spread"])
        return params["rate"] * np.exp(shift + total * scipy.special.ndtri(probability))

    def _of_fleet(self, shape: tuple[int, ...], distance: Any) -> wc.Lifetime:
        uniform = uniforms(_FLEET_LIVES)
        rate = self._fleet_rates(uniform[5], uniform[6])
        fleet = {name: np.array(value) for name, value in self._params.items()}
        return Sampled(
            shape,
            _FLEET_LIVES,
            lambda rows: lives(distance(rows, uniform[4]), rate, fleet, uniform),
        )


def _joined(first: wc.Paths, second: wc.Paths) -> wc.Paths:
    """Both sets of assets, in this order. They share a calendar only if both have one."""
    one, other = first.as_arrays(), second.as_arrays()
    other["asset"] = other["asset"] + len(first.assets)
    arrays = {key: one[key] for key in one if not one[key].ndim}
    arrays |= {key: np.r_[one[key], other[key]] for key in other if key in one and one[key].ndim}
    return wc.Paths.from_arrays(arrays | {"time_unit": other["time_unit"]})
