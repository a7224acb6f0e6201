"""What a choke's answer must be read with."""

from collections.abc import Iterator, Sequence

import numpy as np

import wearcast as wc
from wearcast.studies._shared import count, listing
from wearcast_plugins.studies.choke.bias_correction import Corrected
from wearcast_plugins.studies.choke.level import LevelEstimate
from wearcast_plugins.studies.choke.screening import (
    EARLIER_LIFE,
    EXCLUDED,
    NOT_BEGUN,
    REPEATED,
    SHUT_IN,
    Rows,
)

_EXPECTED = (SHUT_IN, NOT_BEGUN, EARLIER_LIFE, EXCLUDED, REPEATED)


def screened(rows: Rows) -> Iterator[str]:
    if not rows.outliers:
        return
    yield (
        f"Left out {count(len(rows.outliers), 'outlier')}, whose Cv is far from that of the rows "
        f"around: {listing(map(rows.place, rows.outliers), 8)}. If they are true, set "
        'data.outliers to "keep".'
    )
    if not rows.kept[rows.outliers[-1] :].any():
        yield (
            f"The last usable row, {rows.place(rows.outliers[-1])}, is among the outliers. It may "
            "be the start of a true step, which the next row will show."
        )


def warnings(
    rows: Rows, estimate: LevelEstimate, replacements: Sequence[str], threshold: float
) -> Iterator[str]:
    if "baseline" not in rows.columns:
        yield (
            "Without a vendor's curve, the level is the change since the record or the present "
            "life began, and earlier wear is unseen."
        )
    if isinstance(state := estimate.state, Corrected):
        first = state.first.level - (0 if "baseline" in rows.columns else state.first.track.start)
        if abs(first - estimate.level) > threshold / 10:
            yield (
                "The fitted curves explain the effect of the opening poorly. After a bias "
                f"correction from the record's slow changes, today's level is {level(estimate)}; "
                f"uncorrected, it would be {_rough(first)}."
            )
    if 1.645 * estimate.level_sd > threshold / 2:
        yield (
            f"Today's level is poorly known: {level(estimate)}, against a threshold of "
            f"{_rough(threshold)}. Much wear could go unseen."
        )
    if replacements:
        yield (
            f"The adjusted Cv drops and stays down at {listing(replacements)}: a possible "
            "replacement. If it was one, add it to valve.replaced; until then it hides wear."
        )
    if estimate.level < -max(threshold / 3, 1.645 * estimate.level_sd):
        yield (
            wc.serious_warning(
                "Cv lies well below its baseline, which erosion cannot cause. Deposits, a new "
                "trim, an error in the metering or a wrong baseline may hide wear."
            )
        )
    faulty = {why: lost for why, lost in rows.left_out.items() if why not in _EXPECTED}
    if (lost := sum(faulty.values())) > rows.kept.sum() / 2:
        yield (
            f"Only {rows.kept.sum():,} of {rows.kept.sum() + lost:,} rows in service are usable. "
            f"The commonest reason: {max(faulty, key=faulty.__getitem__)}."
        )
    last = int(np.flatnonzero(rows.kept)[-1])
    if rows.clock[-1] - rows.clock[last] > 30 * rows.step:
        yield (
            f"The record runs to {rows.label(-1)}, but its last usable row is at "
            f"{rows.label(last)}. The level and the life count from there."
        )


def level(estimate: LevelEstimate) -> str:
    return f"{_rough(estimate.level)} ± {_rough(estimate.level_sd)} Cv"


def no_trend(estimate: LevelEstimate, threshold: wc.Threshold, time_unit: str | None) -> str:
    """The reason for a choke that shows no erosion, with the worst that its record allows."""
    rate, unit = estimate.track.rates[1], time_unit or "time unit"
    words = "No erosion trend is detectable. The largest rate that the data allow (95 %) is"
    if rate * estimate.age[-1] <= 1e-9 * np.abs(estimate.track.level).max():
        return f"{words} zero."
    words += f" {_rough(rate)} Cv per {unit}"
    if (time := (float(threshold.ppf(0.5)) - estimate.level) / rate) <= 0:
        return f"{words}."
    return f"{words}, at which the threshold would be {_rough(time)} {unit}s away."


def quickening(
    estimate: LevelEstimate, threshold: wc.Threshold, earliest: float, time_unit: str | None
) -> Iterator[str]:
    """A warning if the latest tenth of the record would bring failure before `earliest`."""
    track, age, unit = estimate.track, estimate.state.time, time_unit or "time unit"
    back = max(len(age) // 10, 1)
    rise, time = track.level[-1] - track.level[-1 - back], age[-1] - age[-1 - back]
    if rise - track.rate * time > 3 * max(track.wander * 0.1**0.5, track.change_sd) and rise > 0:
        left = (float(threshold.ppf(0.5)) - estimate.level) * time / rise
        if 0 < left < earliest:
            yield (
                wc.serious_warning(
                    f"Erosion has lately been much faster: {_rough(rise / time)} Cv per {unit}. If "
                    f"that goes on, the threshold is only {_rough(left)} {unit}s away."
                )
            )


def too_narrow(estimate: LevelEstimate) -> str:
    return (
        "The prediction interval of the life is too narrow: the error of today's level "
        f"({level(estimate)}) is too large, compared with its rise or the margin to the "
        "threshold, to be allowed for in full."
    )


def near_the_threshold(estimate: LevelEstimate, threshold: wc.Threshold) -> Iterator[str]:
    if threshold.cdf(estimate.level + 1.645 * estimate.level_sd) > 0.05:
        yield wc.serious_warning(
            "No rise is detectable, but the level may be at the threshold already."
        )


def _rough(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10g}"
