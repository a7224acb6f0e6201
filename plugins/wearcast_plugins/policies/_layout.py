"""A schedule of tests, taken up at a valve's present age and laid out between overhauls."""

import math

import wearcast as wc
from wearcast_plugins.policies._phases import MOST_RECURRENT, Phase
from wearcast_plugins.policies._voting_group import OVERHAUL, SOUND

SAME_DATE = 1e-9  # of the overhaul interval, so that 3 × 0.1 falls on an overhaul at 0.3


def resumed(phases: list[Phase], age: float, finding: int) -> list[Phase]:
    """The schedule after a test at this age with this finding. Earlier tests found all sound."""
    at, elapsed = 0, phases[0].interval
    while elapsed < age * (1 - SAME_DATE) and (then := phases[at].following[SOUND]) != at:
        at, elapsed = then, elapsed + phases[then].interval
    following = phases[at].following
    now = following[finding] if age or following[finding] != following[SOUND] else 0
    return [
        phase._replace(following=[then + 1 for then in phase.following])
        for phase in (phases[now], *phases)
    ]


def with_overhauls(phases: list[Phase], period: float, age: float) -> list[Phase]:
    """The schedule laid out over one period. An overhaul takes the place of the test next due."""
    since = max(age - period * math.floor(age / period + SAME_DATE), 0)
    places, index, laid = [(0, since)], {(0, round(since / period / SAME_DATE)): 0}, []
    for at, elapsed in places:  # which grows as dates are reached
        interval, following, inspection = phases[at]
        end = elapsed + interval
        if end > period * (1 - SAME_DATE):
            interval, end, inspection = period - elapsed, 0.0, OVERHAUL
        keys = [(then, round(end / period / SAME_DATE)) for then in following]
        for key in keys:
            if index.setdefault(key, len(places)) == len(places):
                places.append((key[0], end))
        laid.append(Phase(interval, [index[key] for key in keys], inspection))
        if len(places) > MOST_RECURRENT:
            raise wc.OptionError(
                "overhaul_interval",
                f"tests could fall on over {MOST_RECURRENT:,} dates between two overhauls. Use "
                "longer intervals, or ones that are multiples of one another",
            )
    return laid
