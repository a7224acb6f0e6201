"""Paths that are long enough, and fine enough, for what a rule does with them."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.interfaces.policy.simulation.assets import (
    Assets,
    Redrawn,
    RepairAsked,
    Shifted,
    depends_on_level,
)
from wearcast.interfaces.policy.simulation.cycles import Cycles
from wearcast.interfaces.policy.simulation.inspecting import inspect
from wearcast.interfaces.policy.simulation.rule import Rule
from wearcast.interfaces.policy.simulation.wear import Wear, ages_of
from wearcast.interfaces.policy.situation import Situation, is_ensemble, is_trial

_MOST_HELD = 64_000_000  # values of wear
#: In an interval. With four, a Markov model's PFD is a sixth too high; with eight, about 4 %.
_FEWEST_STEPS = 8
#: How many times as long as an unrepaired life the repaired ones are followed, each time that the
#: last did not suffice; and into how many parts each step is then cut. A search stops one short.
_STRETCHES = {3: 1, 9: 2, 27: 3}


@dataclass
class _Held:
    """One kind of assets, and the paths last drawn for them, which only ever get longer."""

    situation: Situation
    in_service: bool
    kind: type[Assets]
    stretch: int = 1
    usual: Wear | None = None
    finer: Wear | None = None

    def inspect(self, rule: Rule) -> tuple[Cycles, float]:
        """On the usual paths."""
        self.usual = self.usual or self._drawn(self._ages())
        return inspect(self.kind(self.usual, self.end), rule)

    def refined(self, rule: Rule, parts: int) -> tuple[Cycles, float] | None:
        """On paths with each step in so many parts, as far as memory allows."""
        assert self.usual is not None
        if (parts := min(parts, _MOST_HELD // self.usual.wear.size)) <= 1:
            return None
        ages = _divided(self.usual.ages, parts)
        if self.finer is None or len(self.finer.ages) < len(ages):
            self.finer = None  # frees its memory first
            self.finer = self._drawn(ages)
        return inspect(self.kind(self.finer, self.end), rule)

    def lengthen(self) -> bool:
        """Follow the lives for longer from now on, if that may be done."""
        most = sorted(_STRETCHES)[-2 if is_trial(self.situation) else -1]
        if self.stretch >= most:
            return False
        self.stretch = min(stretch for stretch in _STRETCHES if stretch > self.stretch)
        if self.kind is Shifted:
            self.usual = self.finer = None
        return True

    @property
    def end(self) -> float:
        return float(ages_of(self.situation, self.stretch)[-1])

    def _ages(self) -> Array:
        if self.kind is Redrawn:  # each repair costs a path, so these stay short
            ages = ages_of(self.situation)
            return np.union1d(ages[:: 4 if is_trial(self.situation) else 1], ages[-1:])
        ages = ages_of(self.situation, self.stretch)
        room = _MOST_HELD // (len(ages) * self.situation.draws)
        return _divided(ages, min(_STRETCHES.get(self.stretch, 1), room))

    def _drawn(self, ages: Array) -> Wear:
        return Wear(self.situation, ages, self.in_service, peaks=self.kind is Shifted)


def simulated(situation: Situation, rule: Rule, in_service: bool) -> Cycles:
    """The cycles of new assets, or those of the asset now in service.

    Within one step, no inspection can come between a limit and the failure. So where inspections
    are close, the paths are drawn again in finer steps. A search does without, as its choice is
    checked.
    """
    held = situation.keep(("wear", in_service), partial(_Held, situation, in_service, Assets))
    try:
        cycles, steps = held.inspect(rule)
        cycles, steps = _resolved(held, rule, cycles, steps)
    except RepairAsked:
        held = situation.keep(("repaired", in_service), partial(_repairable, situation, in_service))
        cycles, steps = held.inspect(rule)
        while cycles.unfinished > _negligible(situation) and held.lengthen():
            cycles, steps = held.inspect(rule)
        cycles, steps = _resolved(held, rule, cycles, steps)
    cycles.warnings += _outlasting(situation, cycles, held.end)
    if steps < _FEWEST_STEPS / 2 and not is_trial(situation):
        cycles.warnings.append(
            "The simulated wear moves in steps that are too coarse for inspections this close, so "
            "the risk and PFD may be overstated. Fewer draws allow finer steps."
        )
    return cycles


def is_coarse(situation: Situation, interval: float) -> bool:
    """Whether inspections at this interval are far too close for the usual paths."""
    return bool(interval < _FEWEST_STEPS / 2 * ages_of(situation)[1])


def _resolved(held: _Held, rule: Rule, cycles: Cycles, steps: float) -> tuple[Cycles, float]:
    if steps >= _FEWEST_STEPS or is_trial(held.situation):
        return cycles, steps
    return held.refined(rule, int(np.ceil(_FEWEST_STEPS / steps))) or (cycles, steps)


def _repairable(situation: Situation, in_service: bool) -> _Held:
    kind = Redrawn if depends_on_level(situation) else Shifted
    return _Held(situation, in_service, kind, min(_STRETCHES))


def _divided(ages: Array, parts: int) -> Array:
    if parts <= 1:
        return ages
    places = np.arange(parts * (len(ages) - 1) + 1) / parts
    return np.asarray(np.interp(places, range(len(ages)), ages))


def _negligible(situation: Situation) -> float:
    """Each member of an ensemble has a long run of its own, so the slow ones do no harm."""
    return 1 / 20 if is_ensemble(situation) else 1 / 1000


def _outlasting(situation: Situation, cycles: Cycles, end: float) -> list[str]:
    slow = f"{cycles.unfinished:.1%} of new assets outlast {end:.4g}"
    if cycles.unfinished > 1 / 20 and not (is_ensemble(situation) or cycles.repaired):
        raise InputError(f"{slow}, so there is no long run. Give a shorter horizon")
    if cycles.unfinished <= _negligible(situation):
        return []
    because = " through their repairs" if cycles.repaired else ""
    return [f"{slow}{because}, and count as renewed then, at no cost."]
