"""Rows that a fault of a meter, or a slip in one cell, has carried away from their neighbours."""

import numpy as np

import wearcast as wc
from wearcast_plugins.studies.choke.level import FEWEST_READINGS
from wearcast_plugins.studies.choke.screening import Mask

#: A running median of five passes steps and ramps, and removes excursions of one or two rows.
_WINDOW = 5
#: An outlier lies so many standard deviations of the steps between rows from that median. Tuned.
_DEVIATIONS = 3.5
#: The steps from which the scatter around a row is judged.
_NEAR = 21
_SD_PER_MAD = 1.4826
#: A smaller error is ordinary in allocated flows, and does no harm: as a share of Cv, and of the
#: threshold. Tuned.
_OF_CV, _OF_THRESHOLD = 1 / 20, 1 / 8
#: A test may well differ so much from the next, in the logarithm of that ratio. Tuned.
_OF_A_TEST = 0.2
#: In fewer rows, as of monthly totals, the wear and the opening move too much for a running median.
_SHORT = 40
#: There, one bad row moves the answer more than the loss of a good one. Tuned: three sigma.
_STUDENTIZED = 3


def harmless(cv: wc.Array, threshold: wc.Threshold) -> float:
    """The error in one row's Cv below which that row is never an outlier."""
    typical = float(np.median(cv)) if len(cv) else 0.0
    return min(_OF_CV * typical, _OF_THRESHOLD * float(threshold.ppf(0.5)))


def outlying(
    time: wc.Array, value: wc.Array, least: float, opening: wc.Array | None = None
) -> Mask:
    """The rows far from the median around them (Hampel), unless a move of `opening` explains it."""
    if len(value) <= FEWEST_READINGS:
        return np.zeros(len(value), dtype=bool)
    far = _far(value, least)
    if opening is not None and far.any() and (moves := np.diff(opening)).any():
        large = np.abs(moves) >= np.median(np.abs(moves[moves != 0]))
        far &= _far(value - np.median(np.diff(value)[large] / moves[large]) * opening, least)
    if opening is not None and len(value) < _SHORT:
        rest = np.flatnonzero(~far)
        far[rest[_off_the_surface(time[rest], value[rest], opening[rest], least)]] = True
    return far


def outlying_tests(measured: wc.Array, computed: wc.Array) -> Mask:
    """The well tests whose ratio to the computed Cv is far from that of the tests around them."""
    if len(measured) < _WINDOW:
        return np.zeros(len(measured), dtype=bool)
    return _far(np.log(measured / np.maximum(computed, 1e-300)), _OF_A_TEST)


def _off_the_surface(time: wc.Array, value: wc.Array, opening: wc.Array, least: float) -> list[int]:
    """The rows that a regression on age and opening cannot predict from the others.

    The test is of studentized deleted residuals. Only a row outside both its neighbours is tried,
    so a step stays. The worst are taken out in turn (Rosner), so that one does not mask another.
    """
    t, h = ((x - x.mean()) / (x.std() or 1) for x in (time, opening))
    design = np.column_stack([t**0, t, t**2, h, t * h])
    rows, taken, found = list(range(len(value))), [], 0
    for _ in range(min(2, len(value) - FEWEST_READINGS)):
        hat = design[rows] @ np.linalg.pinv(design[rows])
        residual, steps = value[rows] - hat @ value[rows], np.diff(value[rows])
        turns = np.r_[False, steps[1:] * steps[:-1] < 0, False]
        own = turns * residual**2 / np.maximum(1 - np.diag(hat), 1e-6)
        variance = (residual @ residual - own.max()) / (len(rows) - np.trace(hat) - 1)
        taken.append(rows.pop(int(own.argmax())))
        if own.max() > max(_STUDENTIZED**2 * variance, least**2):
            found = len(taken)
    return taken[:found]


def _far(value: wc.Array, least: float) -> Mask:
    from scipy import ndimage

    steps = np.diff(value)
    level = value - np.median(steps) * np.arange(len(value))
    # Taking out the drift serves the ends. A ramp that is steeper or flatter must pass as well.
    apart = [np.abs(x - ndimage.median_filter(x, _WINDOW, mode="mirror")) for x in (value, level)]
    # Scatter grows with Cv, and comes and goes with the way in which the well is run.
    sizes = np.abs(np.diff(level))
    near = ndimage.median_filter(sizes, min(_NEAR, len(steps) | 1), mode="mirror")
    # Readings that are rounded may mostly stand still.
    overall = np.median(sizes) or np.quantile(sizes, 0.8) / 2
    usual = _SD_PER_MAD * np.maximum(overall, np.append(near, near[-1]))
    return np.asarray(np.min(apart, axis=0) > np.maximum(_DEVIATIONS * usual, least))
