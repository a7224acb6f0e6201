"""Money over time, and the asset now in service, as the policies of renewal share them."""

import math
from collections.abc import Mapping

import wearcast as wc

#: The totals that `wc.Evaluation` takes as `discounted`.
Totals = dict[str, float]


def starts_in_service(situation: wc.Situation) -> bool:
    """Whether the first cycle differs from the later ones."""
    return bool(situation.start_age) or situation.start_level is not None


def present_level(situation: wc.Situation) -> float:
    """That of the asset now in service, for a policy that acts on it."""
    if situation.start_level is None:
        raise wc.OptionError("start_level", "is required with start_age, as this policy acts on it")
    return situation.start_level


def present_life(situation: wc.Situation) -> wc.Lifetime:
    """The remaining life of the asset now in service, from its level if that is known."""
    age, level = situation.start_age or 0.0, situation.start_level
    if level is None:
        return situation.life.given_survival(age)
    return situation.process.remaining_life(situation.threshold, age=age, level=level)


def annuity(rate: float, time: float | None) -> float:
    """The present value of 1 per unit of time, until `time` or for ever."""
    return -math.expm1(-rate * (time or math.inf)) / rate


def for_ever(first: Mapping[str, float], later: Mapping[str, float], rate: float) -> Totals:
    """The discounted totals of one cycle, and then of an endless run of another kind."""
    cycles = max(1 - rate * first["length"], 0) / (rate * later["length"])
    return {name: first[name] + cycles * later[name] for name in later}
