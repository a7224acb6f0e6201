"""The two filters by which Nystad, Gola, Hulsund and Roverso (2010) make a path monotone."""

from collections.abc import Mapping

import numpy as np
from pydantic import Field

import wearcast as wc


class RunningMaximum(wc.HealthIndicator):
    """A centred moving average of the deviation, then its running maximum (Nystad et al. 2010).

    The path never falls, as a gamma process demands. At the ends, the window holds fewer readings.

    Source: Nystad, Gola, Hulsund and Roverso (2010).
    """

    name = "running-maximum"

    half_width: int = Field(
        default=4, ge=0, le=10**6, description="the readings on each side that are averaged"
    )

    def estimate(self, record: Mapping[str, wc.Array]) -> wc.HealthState:
        deviation = record["deviation"]
        sums = np.concatenate([[0], np.cumsum(deviation - deviation[0])])
        middle = np.arange(len(deviation))
        start = np.maximum(middle - self.half_width, 0)
        end = np.minimum(middle + self.half_width + 1, len(deviation))
        average = deviation[0] + (sums[end] - sums[start]) / (end - start)
        warning = (
            "Smoothing hides scatter, so the prediction interval from this path is too narrow. A "
            "running maximum also turns noise into a rise."
        )
        return wc.HealthState(
            record["time"], np.maximum.accumulate(average), smoothed=True, warnings=[warning]
        )
