"""From one choke's readings of deviation to its level, its rate and the path to forecast from."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

import wearcast as wc
from wearcast.studies._shared import count, local_trend
from wearcast_plugins.studies.choke.bias_correction import Corrected, bias_corrected

FEWEST_READINGS = 10
#: A rise of so many standard deviations is no accident of the usual steps. Tuned: three sigma.
_UNUSUAL = 3
#: A rise by this share of the way to failure is too large to ignore, if it is clear. Tuned.
_LARGE_SHARE = 1 / 3
#: A rise is clear beyond so many standard deviations. Derived: the normal 95 % quantile.
_CLEAR = 1.645


@dataclass(frozen=True)
class LevelEstimate:
    """`zero` is what the state's values hold beside wear: Cv itself, if no baseline was known."""

    state: wc.HealthState
    track: local_trend.Track
    zero: float
    level_sd: float
    age: wc.Array
    path: wc.Array
    warnings: tuple[str, ...]

    @property
    def level(self) -> float:
        return float(self.path[-1])

    def erodes(self, threshold: wc.Threshold) -> bool:
        """Whether the rate is clearly positive, or the level has clearly risen all the same.

        Wear that came in a burst, or has just begun, gives an uncertain rate, yet must not pass for
        no wear. It shows as a rise far beyond the usual steps, or a third of the way to failure.
        Nor may the uncertainty that a correction brings hide a rise that was clear without it.
        """
        track = self.track
        if track.level[-1] - track.start <= 1e-9 * np.abs(track.level).max():
            return False
        way = float(threshold.ppf(0.5)) - (track.start - self.zero)
        first = self.state.first.track if isinstance(self.state, Corrected) else track
        return _rises(track, way) or _rises(first, way)


def _rises(track: local_trend.Track, way: float) -> bool:
    rise = track.level[-1] - track.start
    unusual = rise > _UNUSUAL * max(track.wander, track.change_sd)
    large = rise > max(_LARGE_SHARE * way, _CLEAR * track.change_sd) or 0 < way <= rise
    return bool(rise > 0 and (track.rates[0] > 0 or unusual or large))


def look(
    record: Mapping[str, wc.Array], state: wc.HealthState, smoothing: wc.HealthIndicator | None
) -> LevelEstimate:
    """`state` is the indicator's, from this record."""
    adjusts = state.opening is not None and not np.array_equal(state.value, record["deviation"])
    if adjusts and "opening" in record and not state.smoothed:
        state = bias_corrected(state, record["opening"])
    # Whether there is a trend is judged before smoothing, which would make one of mere noise.
    rough = wc.HealthState(record["time"], record["deviation"]) if state.smoothed else state
    track, known = rough.track, "baseline" in record
    unadjusted = rough.opening is None and np.array_equal(rough.value, record["deviation"])
    if unadjusted and not known and np.std(record.get("opening", 0.0)) >= 0.5:
        raise wc.InputError(
            "Its opening varies, and the indicator cannot separate that from erosion. Give "
            "valve.curve, or a record in which the valve is both opened and closed."
        )
    zero = 0.0 if known else track.start
    smooth = state if state.smoothed else None
    if smoothing is not None:
        try:
            smooth = smoothing.fit({"time": state.time, "deviation": state.value})
        except wc.OptionError as error:
            raise error.within("smoothing") from None
    age, path = (smooth.time, smooth.value) if smooth else track.steps(rough.time, rough.value)
    sd = track.level_sd if known else track.change_sd
    warnings = state.warnings + (smooth.warnings if smooth else ())
    return LevelEstimate(state, track, zero, sd, age, path - zero, warnings)


def check_enough(readings: int, left_out: Mapping[str, int]) -> None:
    if readings < FEWEST_READINGS:
        tally = ", ".join(f"{why}: {rows:,}" for why, rows in left_out.items())
        raise wc.InputError(
            f"It has {count(readings, 'usable row')}, and needs {FEWEST_READINGS}."
            + (f" Left out: {tally}." if tally else "")
        )
