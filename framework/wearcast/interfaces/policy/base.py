"""A rule for when to inspect and replace."""

import functools
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self, overload

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.completion import offering
from wearcast.core.errors import InputError, OptionError
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.policy import optimum
from wearcast.interfaces.policy.averaging import averaged
from wearcast.interfaces.policy.evaluation import Evaluation
from wearcast.interfaces.policy.situation import DRAWS, TERMS, Situation, is_ensemble
from wearcast.interfaces.policy.space import Goal, searchable
from wearcast.interfaces.policy.times import holds_time, in_time_unit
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
    #: Whether it takes `start_age` and `start_level`. If not, they are refused.
    takes_start: ClassVar[bool] = False
    #: The rule as an instruction, for reports: "inspect every {interval}; replace at {limit}".
    #: Searched options get their units, and a clause whose option is None is left out.
    wording: ClassVar[str] = ""
    #: The options that hold a time such as "6 month". A plugin's methods see them as numbers.
    _timed: tuple[str, ...] = ()

    def __init__(self, /, **options: Any) -> None:
        """Check the options.

        Args:
            **options: The fields of the class. A time may be text such as "6 month".
        """
        try:
            super().__init__(**options)
        except OptionError:
            if not (timed := {key: value for key, value in options.items() if holds_time(value)}):
                raise
            super().__init__(**options | in_time_unit(timed, "day"))  # any unit serves the checks
            for name, mark in searchable(self).items():
                if name in timed and mark.kind in ("level", "probability"):
                    raise OptionError(name, "is not a time: give a plain number") from None
            vars(self).update(timed)
            self._timed = tuple(timed)

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "evaluate" in vars(cls):
            # An assignment would hide the method from Jedi, and so from editors.
            setattr(cls, "evaluate", _over_the_ensemble(vars(cls)["evaluate"]))  # noqa: B010
        for name in {"evaluate", "next_action"} & vars(cls).keys():
            setattr(cls, name, _with_plain_times(vars(cls)[name]))
        offering(cls.evaluate, sorted(TERMS))
        offering(cls.optimize, sorted([*TERMS, *Goal.model_fields]))

    # Here and in the overload of `optimize`, the terms are named for editors to complete.
    @abstractmethod
    def evaluate(
        self, process: Any = None, *, threshold: Any = None, costs: Any = None, horizon: Any = None,
        time_unit: Any = None, new_level: Any = None, start_age: Any = None,
        start_level: Any = None, seed: Any = 0, draws: Any = DRAWS, point_estimate: Any = False,
        **terms: Any,
    ) -> Evaluation:  # fmt: skip
        """What this policy is expected to bring.

        On a fit, the figures are posterior means. The framework finds them by calling this
        method on one member at a time.

        Args:
            process: A degradation process or, where age alone matters, a lifetime distribution.
            threshold: A `Threshold`, or a number in the unit of the readings.
            costs: `Costs`, which a cost rate needs.
            horizon: The time from now, in the unit of the process; left out, the long run.
            time_unit: That unit. It lets times be text such as "25 year".
            new_level: The level of a new asset; left out, the process's `new_level`.
            start_age: The age of the asset now in service; left out, it is new.
            start_level: Its level.
            seed: Of a Monte Carlo simulation.
            draws: The number of lives that a simulation takes.
            point_estimate: Take a fit's `params` as exact, which understates the risk.
            **terms: Any that a plugin adds.
        """

    @overload
    def optimize(
        self, process: Any = None, *, threshold: Any = ..., costs: Any = ..., horizon: Any = ...,
        time_unit: Any = ..., new_level: Any = ..., start_age: Any = ..., start_level: Any = ...,
        seed: Any = ..., draws: Any = ..., point_estimate: Any = ..., max_pfd: Any = ...,
        max_risk: Any = ..., max_failure_rate: Any = ..., step: Any = ..., bounds: Any = ...,
        **terms: Any
    ) -> Evaluation: ...  # fmt: skip
    @overload
    def optimize(self, process: Any = None, **terms: Any) -> Evaluation: ...  # type: ignore[overload-cannot-match]
    def optimize(self, process: Any = None, **terms: Any) -> Evaluation:
        """The cheapest policy of this kind, by a global search of the options left open.

        Args:
            process: A degradation process or a lifetime distribution, as for `evaluate`.
            **terms: Those of `evaluate`, and these. `max_pfd`, `max_risk` and `max_failure_rate`
                (per unit of time) are constraints. `step` allows only its multiples: one value for
                all times, or a dict by option. `bounds` gives (least, most) by option.

        Returns:
            An evaluation whose `policy` is the best one. Its `status` is "optimal", "at-bound",
            "run-to-failure" or "infeasible", with a warning for each of the last three.
        """
        aims = {key: terms.pop(key) for key in Goal.model_fields if key in terms}
        situation = self._checked(Situation(process, terms))
        goal = Goal(**in_time_unit(aims, situation.time_unit))
        return optimum.optimize(self._in_unit(situation.time_unit), situation, goal)

    def next_action(
        self, situation: Situation, age: Array, level: Array, life: Lifetime
    ) -> tuple[Array, NDArray[np.bool_]]:
        """The next step for working assets that have just been inspected.

        A policy needs this only to give a study's actions by asset.

        Args:
            situation: The process, threshold and costs.
            age: Each asset's age, in the time unit of the readings.
            level: Each asset's level, in the unit of the readings.
            life: Their forecast.

        Returns:
            The time until the step, which is infinite if there is none; and whether it is a
            replacement rather than an inspection.
        """
        raise InputError(f"the {self.name} policy gives no action for a single asset")

    def example_terms(self) -> Mapping[str, Any]:
        """The `process` and terms for the contract checks. Left empty, a gamma process serves."""
        return {}

    def open_options(self) -> list[str]:
        """The options that are left for `optimize` to choose."""
        return [name for name in searchable(self) if getattr(self, name) is None]

    def chosen(self, option: str) -> float:
        """The value of an option, which is refused if it is still open.

        Args:
            option: The option's name.
        """
        value: float | None = getattr(self, option)
        if value is None:
            raise OptionError(option, "is required. Give it, or optimize with costs to choose it")
        return value

    def situation(self, process: Any, **terms: Any) -> Situation:
        """The arguments of `evaluate`, checked. Options that are still open are refused.

        Args:
            process: As `evaluate` got it.
            **terms: As `evaluate` got them.
        """
        for name in searchable(self):
            self.chosen(name)
        return self._checked(Situation.of(process, terms))

    def as_table(self) -> dict[str, Any]:
        """The table that stands for this policy in a study, with its times as they were given."""
        if not self._timed:
            return super().as_table()
        return self._in_unit("day").as_table() | {key: getattr(self, key) for key in self._timed}

    def _in_unit(self, time_unit: str | None) -> Self:
        timed = {key: getattr(self, key) for key in self._timed}
        return self.replace(**in_time_unit(timed, time_unit)) if timed else self

    def _checked(self, situation: Situation) -> Situation:
        if situation.horizon is not None and not self.takes_horizon:
            raise OptionError(
                "horizon", f"the {self.name} policy is evaluated in the long run: leave it out"
            )
        for key in ("start_age", "start_level"):
            if getattr(situation, key) is None:
                continue
            if not self.takes_start:
                raise OptionError(key, f"the {self.name} policy starts from new: leave it out")
            if not (situation.horizon or situation.discount_rate):
                raise OptionError(
                    key, "changes nothing in the long run. Give a horizon, or a discount_rate"
                )
        if (level := situation.start_level) is not None and situation.equipment is not None:
            if not isinstance(situation.equipment, Process):
                raise OptionError("start_level", "does not apply to a plain lifetime distribution")
            if situation.threshold.reached(np.asarray(level)):
                raise OptionError(
                    "start_level",
                    f"at {level:g} the asset has failed. Evaluate the new one that replaces it",
                )
        return situation

    def _takes_ensemble(self, situation: Situation) -> bool:
        """Whether `evaluate` averages over the members itself, as by simulating them together."""
        return False


def _over_the_ensemble(method: Callable[..., Evaluation]) -> Callable[..., Evaluation]:
    """Run `evaluate` on each member of a fit, and average."""

    @functools.wraps(method)
    def run(self: MaintenancePolicy, /, *given: Any, **terms: Any) -> Evaluation:
        # A plugin may name its first argument as it likes, and take arguments of its own.
        process, rest = (given[0] if given else terms.get("process")), given[1:]
        own = {key: terms[key] for key in terms if key not in (*TERMS, "process")}
        common = {key: terms[key] for key in terms if key in TERMS}
        situation = Situation.of(process, common)
        if not is_ensemble(situation) or self._takes_ensemble(self._checked(situation)):
            with situation.shared():
                return method(self, *given, **terms)
        return averaged(lambda one, **its: method(self, one, *rest, **own, **its), situation)

    return run


def _with_plain_times(method: Callable[..., Any]) -> Callable[..., Any]:
    """Run a method on the policy with its times in the unit of the call's terms or situation."""

    @functools.wraps(method)
    def run(self: MaintenancePolicy, /, *given: Any, **terms: Any) -> Any:
        if self._timed:
            first = given[0] if given else terms.get("situation")
            unit = first.time_unit if isinstance(first, Situation) else terms.get("time_unit")
            self = self._in_unit(unit)
        return method(self, *given, **terms)

    return run
