"""A policy that is given by its rule alone."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.interfaces.policy.base import MaintenancePolicy
from wearcast.interfaces.policy.evaluation import Evaluation
from wearcast.interfaces.policy.simulation import inspecting, resolution
from wearcast.interfaces.policy.simulation.cycles import evaluation
from wearcast.interfaces.policy.simulation.rule import Decision, Inspection
from wearcast.interfaces.policy.situation import Situation
from wearcast.life.lifetime import Lifetime


class SimulatedPolicy(MaintenancePolicy):
    """A policy that gives a rule, `decide`, which the framework evaluates by Monte Carlo.

    An inspection reads the level with the model's `noise`, and never misses a failure. A failure
    stays hidden until the next inspection, and the asset is then replaced at the `corrective` cost.
    Repairs and replacements take no time.

    The policy gets the average over a fit's ensemble, uncertain thresholds, horizons, discounting,
    the asset now in service, standard errors, limits on risk and `optimize`. It may override
    `evaluate` with a fast path, and call `super().evaluate` for the other cases.
    """

    takes_horizon: ClassVar[bool] = True
    takes_start: ClassVar[bool] = True
    _most_inspections: ClassVar[int] = inspecting.MOST_INSPECTIONS

    @abstractmethod
    def decide(self, found: Inspection) -> Decision:
        """What to do with assets that were found working, and when to inspect them next.

        It is called on many assets at once: first as they start, at no cost, and then after each
        inspection. Each asset's decision must follow from what was found on that asset alone.

        Args:
            found: The age, the reading and the count of repairs of each asset.

        Returns:
            The wait until the next inspection, and any replacement or action of the policy's own.
        """

    def evaluate(self, process: Any = None, **terms: Any) -> Evaluation:
        """What the rule is expected to bring, from `draws` simulated lives.

        Args:
            process: A degradation process, fitted or given.
            **terms: Those of `MaintenancePolicy.evaluate`.

        Returns:
            The figures, with the standard error of the cost rate.
        """
        situation, first = self.situation(process, **terms), None
        if situation.start_age or situation.start_level is not None:
            first = resolution.simulated(situation, self.decide, in_service=True)
        cycles = resolution.simulated(situation, self.decide, in_service=False)
        return evaluation(self, situation, cycles, first)

    def next_action(
        self, situation: Situation, age: Array, level: Array, life: Lifetime
    ) -> tuple[Array, NDArray[np.bool_]]:
        """The rule's next step for assets just read, which count as never repaired.

        A study knows only inspections and replacements. So an asset that is due a repair is given
        an inspection that is due now.

        Args:
            situation: The terms of the study.
            age: Each asset's age at its last reading, in the data's unit.
            level: That reading.
            life: The assets' forecast, which the rule does not use.

        Returns:
            The time until each asset's next step, and whether that step replaces it.
        """
        wear = situation.threshold.sign * (level - situation.new_level)
        rng, repairs = np.random.default_rng(situation.seed), np.zeros(age.shape, np.intp)
        made = inspecting.asked(self.decide, Inspection(situation, age, wear, repairs, rng))
        replace = np.broadcast_to(made.replace, age.shape).copy()
        return np.where(replace | (made.restore > 0), 0.0, made.wait), replace

    def _takes_ensemble(self, situation: Situation) -> bool:
        return True  # one rule serves all the members: nobody knows which of them is true

    @staticmethod
    def _is_coarse(situation: Situation, interval: float) -> bool:
        return resolution.is_coarse(situation, interval)
