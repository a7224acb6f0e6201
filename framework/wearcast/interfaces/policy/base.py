"""A rule for when to inspect and replace."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, OptionError
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.policy import search
from wearcast.interfaces.policy.evaluation import Evaluation
from wearcast.interfaces.policy.situation import Situation
from wearcast.interfaces.policy.space import Goal, searchable
from wearcast.life.lifetime import Lifetime


class MaintenancePolicy(Plugin):
    """A rule for when to inspect and replace, in the data's own units.

    A plugin gives `evaluate`, and marks with `Searched` the options that `optimize` may choose:

        age: Annotated[float | None, wc.Searched("time")] = Field(None, gt=0, description="...")

        def evaluate(self, process=None, **terms):
            situation = self.situation(process, **terms)
            failed = situation.life.cdf(self.age)
            length = ...  # the mean time to renewal
            return wc.Evaluation(
                self, situation, length=length, failures=failed, preventive=1 - failed
            )
    """

    interface: ClassVar[str] = "policy"
    #: Whether `evaluate` takes a horizon. If not, it gives the long run, and a horizon is refused.
    takes_horizon: ClassVar[bool] = False

    @abstractmethod
    def evaluate(self, process: Any = None, **terms: Any) -> Evaluation:
        """What this policy is expected to bring, for an asset that starts new.

        `process` is a degradation process or, where age alone matters, a lifetime distribution.
        The terms are `threshold`, `costs`, `horizon` (left out, the long run), `time_unit`,
        `new_level` (the level of a new asset), and for simulation `seed` and `draws`.
        """

    def optimize(self, process: Any = None, **terms: Any) -> Evaluation:
        """The cheapest policy of this kind, by a global search of the options left open.

        It takes the terms of `evaluate`, and: the ceilings `max_pfd`, `max_risk` and
        `max_failure_rate`; `step`, to allow only its multiples; and `bounds`, (least, most) by
        option. The result's `policy` is the best one, and its `status` is "optimal", "at-bound",
        "run-to-failure" or "infeasible", with a warning for each of the last three.
        """
        goal = Goal(**{key: terms.pop(key) for key in Goal.model_fields if key in terms})
        return search.optimize(self, self._checked(Situation(process, terms)), goal)

    def next_action(
        self, situation: Situation, age: Array, level: Array, life: Lifetime
    ) -> tuple[Array, NDArray[np.bool_]]:
        """For working assets just inspected: the time until the next step, and if it replaces.

        `life` is their forecast. A step that does not replace is an inspection; an infinite time
        means that there is none. A policy needs this only to give a study's actions by asset.
        """
        raise InputError(f"the {self.name} policy gives no action for a single asset")

    def example_terms(self) -> Mapping[str, Any]:
        """The `process` and terms for the contract checks. Left empty, a gamma process serves."""
        return {}

    def open_options(self) -> list[str]:
        """The options that are left for `optimize` to choose."""
        return [name for name in searchable(self) if getattr(self, name) is None]

    def chosen(self, option: str) -> float:
        """The value of an option, which is refused if it is still open."""
        value: float | None = getattr(self, option)
        if value is None:
            raise OptionError(option, "is required. Give it, or optimize with costs to choose it")
        return value

    def situation(self, process: Any, **terms: Any) -> Situation:
        """The arguments of `evaluate`, checked. Options that are still open are refused."""
        for name in searchable(self):
            self.chosen(name)
        return self._checked(Situation.of(process, terms))

    def _checked(self, situation: Situation) -> Situation:
        if situation.horizon is not None and not self.takes_horizon:
            raise OptionError(
                "horizon", f"the {self.name} policy is evaluated in the long run: leave it out"
            )
        return situation
