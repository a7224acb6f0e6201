"""Replacement by age within a horizon: the renewal equation, solved on a lattice of times.

Sums of lives are products of Fourier transforms. Until the first failure, replacements fall on
exact dates, and those are counted apart. Every term on the lattice then holds a failure, so a small
risk keeps its digits.
"""

import math

import numpy as np
import scipy

import wearcast as wc
from wearcast_plugins.policies._present import Totals, annuity, present_life, starts_in_service

_MOST_CELLS = 2**16
_FEWEST_CELLS = 4  # in a cycle
_DAMPING = 1e-8  # of what wraps around the transform, whose period is twice the horizon
_SLACK = 1e-10  # so that 3 × 0.1 falls within a horizon of 0.3


def cells_for(situation: wc.Situation, age: float, in_a_cycle: int) -> int:
    """A power of two, so that the trials of a search share their lattices."""
    assert situation.horizon is not None
    early, median, late = situation.keep("quartiles", lambda: situation.life.ppf([0.25, 0.5, 0.75]))
    if not median > 0:
        raise wc.InputError("most new assets fail at once, so there is no maintenance to plan")
    cycles = situation.horizon / min(age, median, situation.horizon)
    if cycles * _FEWEST_CELLS > _MOST_CELLS:
        raise wc.OptionError(
            "horizon", f"holds about {cycles:.3g} lives, too many. Leave it out for the long run"
        )
    narrow = situation.horizon / (4 * max(late - early, 1e-300)) if late < np.inf else 0
    return int(2 ** math.ceil(math.log2(min(in_a_cycle * max(cycles, narrow), _MOST_CELLS))))


def within(situation: wc.Situation, age: float, cells: int) -> tuple[Totals, Totals]:
    """The expected failures and preventive replacements, plain and discounted."""
    horizon, rate = situation.horizon, situation.discount_rate
    assert horizon is not None
    times, end = np.linspace(0, horizon, cells + 1), horizon * (1 + _SLACK)
    damped = _DAMPING ** (np.arange(cells + 1) / (2 * cells))

    def transforms(life: wc.Lifetime, due: float) -> tuple[wc.Array, wc.Array, float]:
        """Of a cycle's end in failure and in replacement; and the probability of the latter."""
        place = min(due / horizon * cells, cells + 1)
        size = min(2 ** math.ceil(math.log2(place + 2)), cells + 2)
        grid = np.arange(size) * (horizon / cells)
        known = situation.keep(("lattice", id(life), cells, size), lambda: life.cdf(grid))
        failed, masses = float(life.cdf(min(due, 2 * horizon))), np.zeros((2, cells + 3))
        # Half of the failures in a cell go to each of its ends.
        steps = np.diff(np.minimum(known, failed), prepend=0)
        masses[0, :size] = steps / 2
        masses[0, : size - 1] += steps[1:] / 2
        masses[0, 0] += steps[0] / 2
        masses[1, int(place) : int(place) + 2] = (1 - failed) * np.array([1 - place % 1, place % 1])
        failing, replaced = scipy.fft.rfft(masses[:, : cells + 1] * damped, 2 * cells)
        return failing, replaced, 1 - failed

    failing, replaced, lasts = first = transforms(situation.life, age)
    due = max(age - (situation.start_age or 0), 0)
    if starts_in_service(situation):
        first = transforms(situation.keep("present", lambda: present_life(situation)), due)
    failures = first[0] + (first[0] + first[1]) * failing / (1 - failing - replaced)
    both = (
        scipy.fft.irfft([failures, failures * replaced / (1 - replaced)])[:, : cells + 1] / damped
    )
    both[:, -1] /= 2
    dates = (
        due + age * np.arange((end - due) // age + 1)
        if age <= end
        else np.r_[due][: int(due <= end)]
    )
    on_date = first[2] * lasts ** np.arange(len(dates))

    def totals(rate: float) -> Totals:
        failures, preventive = np.maximum(both @ np.exp(-rate * times), 0).tolist()
        return {
            "length": annuity(rate, horizon) if rate else horizon,
            "failures": failures,
            "preventive": preventive + float(on_date @ np.exp(-rate * dates)),
        }

    return totals(0), totals(rate)
