"""All that the sampler holds for unknown, in several chains at once."""

from typing import Any

import numpy as np

import wearcast as wc
from wearcast_kernels.thinning import Locations, Rates, Readings
from wearcast_plugins.degradation.thinning.fleet import (
    BAD_OFFSET,
    BAD_SURVEYS,
    CHANGE_SPREAD,
    LEAST_OUTLIER,
    UNUSUAL_SHIFT,
    UNUSUAL_SPREAD,
    Params,
    two_normals,
)
from wearcast_plugins.degradation.thinning.register import Register

_SHAPES = (UNUSUAL_SHIFT, UNUSUAL_SPREAD, CHANGE_SPREAD, LEAST_OUTLIER)


class State:
    """A location loses wall at `rate`, and from its reading `turn` on at `later`.

    Both run on the clock of its block, which may bend once, and keeps its total over the record.
    """

    def __init__(
        self, register: Register, start: Params, mill: wc.Array, rng: np.random.Generator
    ) -> None:
        """`mill` is the sd that the mill tolerance gives each nominal wall."""
        self.register, self.rng, chains = register, rng, register.chains
        counts, shapes = register.location.counts, _SHAPES
        self.kernel = Locations(counts, register.time, rng, shapes)
        self.fleet = {name: np.full((chains, 1), float(value)) for name, value in start}
        self.mill = np.where(register.nominal, mill, 0)
        # As much again is shared by a circuit, whose pipe came from one mill.
        self.mill_offset = np.bincount(register.survey.index, self.mill) / register.survey.counts

        self.rate = np.tile(self._rough_rates(start), (chains, 1))
        self.later, self.turn = self.rate.copy(), np.tile(counts - 1, (chains, 1))
        #: By block: the mean and sd of log rates; the log factor of its bend, or 0, and its time.
        self.centre = register.block.mean(np.log(self.rate))
        self.spread = np.full_like(self.centre, start.spread)
        self.bend, self.bent_at = np.zeros_like(self.centre), np.zeros_like(self.centre)
        self.suggested_bend = self._last_bend(start)
        self.offset = np.zeros((chains, register.survey.size))
        self.clock = np.tile(register.time, (chains, 1))
        sd, wildness, gain = np.ones((3, *self.clock.shape))
        #: Their `level` is net of the offsets.
        self.readings = Readings(np.tile(register.level, (chains, 1)), sd, wildness, gain)
        #: By location: the true level at its last reading, and the log likelihood.
        self.level, self.fit = np.zeros((2, *self.rate.shape))

    def move_locations(self) -> None:
        """Each location's rates and outliers, given all that it shares with others."""
        register, sd = self.register, self.readings.sd
        sd[:] = self.fleet["noise"]
        if register.nominal.any():
            np.copyto(sd, self.mill * self.fleet["nominal_noise"], where=register.nominal)
        self.readings = self.readings._replace(level=self.net_of(self.offset))
        rates = Rates(self.rate, self.later, self.turn)
        about = register.block.each(self.centre), register.block.each(self.spread)
        self.fit = self.kernel.move(self.readings, rates, self.clock, about, self.fleet)

    def net_of(self, offset: wc.Array) -> Any:
        return self.register.level - self.register.survey.each(offset)

    def rate_densities(self, deviation: wc.Array, spread: wc.Array) -> tuple[Any, Any]:
        """Of log rates about their circuits', as usual locations and as unusual ones."""
        return two_normals(
            deviation,
            self.register.block.each(spread),
            self.fleet["unusual"],
            UNUSUAL_SPREAD,
            UNUSUAL_SHIFT,
        )

    def offset_sd(self) -> Any:
        of_mill = self.mill_offset * self.fleet["nominal_offset"]
        return np.where(self.register.survey_is_nominal, of_mill, self.fleet["offset"] + 1e-30)

    def offset_densities(self, offset: wc.Array) -> tuple[Any, Any]:
        """Of the offsets, as those of sound surveys and of bad ones."""
        sd = self.offset_sd()
        return two_normals(offset, sd, BAD_SURVEYS, BAD_OFFSET * sd)

    def accepts(self, log_ratio: wc.Array) -> Any:
        """The Metropolis–Hastings decision. NaN is refused."""
        return log_ratio > -self.rng.standard_exponential(log_ratio.shape)

    def present_rate(self) -> Any:
        block = self.register.block
        return self.later * block.each(np.exp(self.bend) * self.evening(self.bend, self.bent_at))

    def evening(self, bend: wc.Array, at: wc.Array) -> Any:
        """The pace of a block's clock before its bend, which `at` places as a share of its span."""
        return 1 / (1 + np.expm1(bend) * (1 - at))

    def _last_bend(self, start: Params) -> tuple[Any, Any]:
        """The bend and its time by which each block's last steps differ from its earlier ones."""
        register = self.register
        first, last = register.first, register.last
        before = np.maximum(last - 1, first)

        def mean(values: Any) -> Any:
            return np.bincount(register.block.index, values) / register.block.counts

        early, late = (
            (np.maximum(mean(register.level[b] - register.level[a]), 0) + start.noise / 4)
            / (mean(register.time[b] - register.time[a]) + start.noise / 4 / start.rate)
            for a, b in ((first, before), (before, last))
        )
        return np.log(late / early), mean(register.time[before]) / (register.block_span + 1e-300)

    def _rough_rates(self, start: Params) -> Any:
        register = self.register
        first, last = register.first, register.last
        span = register.time[last] - register.time[first]
        loss = np.maximum(register.level[last] - register.level[first], 0)
        return (loss + start.noise) / (span + start.noise / start.rate)
