"""What the policies for hidden failures share: the valves, their tests and their repairs."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

import wearcast as wc
from wearcast.inference import Levels, MarkovChain
from wearcast_plugins.policies._layout import SAME_DATE, resumed, with_overhauls
from wearcast_plugins.policies._phases import Phase, Schedule, evaluation
from wearcast_plugins.policies._present import present_level, starts_in_service
from wearcast_plugins.policies._voting_group import SOUND, WORN, VotingGroup

Probability = Annotated[float, Field(ge=0, le=1)]
Duration = Annotated[float, Field(ge=0)]
Interval = Annotated[float, Field(gt=0)]


def markov_chain(situation: wc.Situation) -> MarkovChain:
    process = situation.equipment
    if not isinstance(process, wc.Process) or process.markov_chain is None:
        raise wc.InputError(
            "this policy needs a process of the markov model, such as wc.degradation('markov')"
            ".with_params(mean_life=...). For measured wear, use the control-limit policy"
        )
    return process.markov_chain


def wear_rates(situation: wc.Situation) -> tuple[float, ...]:
    """The rates of the levels below the threshold."""
    chain, limit = markov_chain(situation), situation.threshold
    if limit.exact_level is None or chain.warnings_for(limit):
        edges = ", ".join(f"{edge:g}" for edge in chain.bins)
        raise wc.OptionError("threshold", f"should be left out, or be fixed at one of {edges}")
    if chain.levels(situation.new_level):
        raise wc.OptionError("new_level", "under this policy a new asset is at level 0")
    return tuple(chain.rates[: chain.levels(limit.exact_level)].tolist())


def start_level(situation: wc.Situation) -> int:
    """The level of the valve now in service. Its age alone serves if it has one working level."""
    if not starts_in_service(situation) or len(wear_rates(situation)) == 1:
        return 0
    return int(markov_chain(situation).levels(present_level(situation)))


def example_valve() -> dict[str, Any]:
    return {"process": wc.degradation("markov").with_params(rates=[1 / 350, 1 / 200, 1 / 70])}


def require_stochastic_rows(matrix: Any, key: str) -> None:
    for i, row in enumerate(matrix, 1):
        if len(row) != len(matrix):
            raise wc.OptionError(f"{key}[{i}]", f"should have {len(matrix)} entries, to be square")
        if abs(sum(row) - 1) > 1e-9:
            raise wc.OptionError(f"{key}[{i}]", f"should sum to 1, not {sum(row):.12g}")


class ProofTesting(wc.MaintenancePolicy):
    """A schedule gives `phases`. Wear is hidden between inspections, and goes on during repair."""

    takes_horizon = takes_start = True

    repair_from: int | None = Field(
        default=None,
        ge=1,
        description="the maintenance limit: the lowest level that is repaired when found; left "
        "out, only the failed one",
    )
    repair_times: Duration | tuple[Duration, ...] = Field(
        default=0,
        description="the mean time to repair (MTTR) to new, for all levels or for each from 1; 0 "
        "is at once",
    )
    miss: Probability = Field(
        default=0,
        description="the probability that an inspection reports a worn or failed valve as new",
    )
    findings: tuple[tuple[Probability, ...], ...] | None = Field(
        default=None,
        description="in place of miss: a row for each true level from 0, with the probability "
        "that each level is reported. A better report does not cancel a repair",
    )
    test_wear: Probability = Field(
        default=0, description="the probability that a test leaves the valve a level worse, unseen"
    )
    valves: int = Field(
        default=1,
        ge=1,
        le=30,
        description="the number of identical valves (N of MooN). Their shutdown counts as one "
        "inspection, and the worst finding sets the interval",
    )
    required: int | None = Field(
        default=None,
        ge=1,
        description="how many of the valves must work (M of MooN); required if there are several",
    )
    common_cause: Probability = Field(
        default=0,
        description="the beta factor: the share of a valve's failures that fail all the valves "
        "at once",
    )
    diagnostic_coverage: Probability = Field(
        default=0,
        description="the diagnostic coverage (DC): the share of dangerous failures that are "
        "detected at once",
    )
    detected_common_cause: Probability | None = Field(
        default=None, description="the beta factor of the detected failures; left out, common_cause"
    )
    detected_repair_time: Duration | None = Field(
        default=None,
        description="the mean time to restore a detected failure; left out, as in repair_times",
    )
    proof_test_coverage: Probability = Field(
        default=1, description="the share of undetected failures that a proof test can reveal"
    )
    overhaul_interval: Interval | None = Field(
        default=None,
        description="the time between overhauls. Each reveals the true level, replaces the test "
        "that is next due, and counts as an inspection",
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.required is None and self.valves > 1:
            raise wc.OptionError(
                "required", f"give how many of the {self.valves} valves must work, from 1 to all"
            )
        if (self.required or 1) > self.valves:
            raise wc.OptionError("required", f"cannot be more than valves, which is {self.valves}")
        if self.findings is not None and self.miss:
            raise wc.OptionError("miss", "give this or findings, but not both")
        for key in ("detected_common_cause", "detected_repair_time"):
            if (
                getattr(self, key) is not None
                and "diagnostic_coverage" not in self.model_fields_set
            ):
                raise wc.OptionError("diagnostic_coverage", f"is required with {key}")
        require_stochastic_rows(self.findings or (), "findings")
        return self

    @abstractmethod
    def phases(self, situation: wc.Situation) -> list[Phase]:
        """Each interval, and the phases that follow if all is sound, worn or failed."""

    @abstractmethod
    def wait(self, situation: wc.Situation, age: wc.Array, found: Levels) -> wc.Array:
        """The time to the next inspection, for valves found at these ages and levels."""

    def warnings(self, situation: wc.Situation) -> list[str]:
        found = []
        if (self.required or 1) < self.valves and not self.common_cause:
            found.append(
                "The valves are taken to fail independently. A common cause usually decides the "
                "PFD of a redundant group: give common_cause."
            )
        at_once = self.detected_repair_time is None and not np.ravel(self.repair_times)[-1:].any()
        if self.diagnostic_coverage and at_once:
            found.append(
                "Detected failures are taken to be repaired at once, so they add nothing to "
                "the PFD. Give repair_times or detected_repair_time."
            )
        return found

    def example_terms(self) -> Mapping[str, Any]:
        return example_valve()

    def evaluate(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        situation = self.situation(process, **terms)
        if self.proof_test_coverage < 1 and not (self.overhaul_interval or situation.horizon):
            raise wc.OptionError(
                "overhaul_interval",
                "is required with proof_test_coverage, or in the long run every valve is failed. "
                "If the valves are never overhauled, give their time in service as the horizon",
            )
        valves = self._valves(situation.keep("rates", lambda: wear_rates(situation)))
        level, age = start_level(situation), situation.start_age or 0.0
        valves, at_once = valves.found_at(level)
        # A search over repair times or probabilities would otherwise keep a chain for each try.
        chains = situation.keep("chains", dict[VotingGroup, Any])
        if valves not in chains:
            if len(chains) > 20:
                chains.clear()
            chains[valves] = valves.chain()
        phases = self.phases(situation)
        if age or level:
            phases = resumed(phases, age, WORN if level else SOUND)
        if self.overhaul_interval:
            phases = with_overhauls(phases, self.overhaul_interval, age)
        schedule = Schedule(chains[valves], phases)
        return evaluation(self, situation, schedule, self.valves, self.warnings(situation), at_once)

    def next_action(
        self, situation: wc.Situation, age: wc.Array, level: wc.Array, life: wc.Lifetime
    ) -> tuple[wc.Array, NDArray[np.bool_]]:
        found = markov_chain(situation).levels(level)
        repair = found >= self._valves(wear_rates(situation)).repair_from
        wait = self.wait(situation, age, found)
        if period := self.overhaul_interval:
            wait = np.minimum(wait, period * np.floor(age / period + 1 + SAME_DATE) - age)
        return np.where(repair, 0, wait), repair

    def _valves(self, rates: tuple[float, ...]) -> VotingGroup:
        last, times = len(rates), self.repair_times
        if not isinstance(times, tuple):
            times = (times,) * last
        if len(times) != last:
            raise wc.OptionError(
                "repair_times", f"should be one time, or one for each level from 1 to {last}"
            )
        if any(0 < time < 1e-100 for time in times):
            raise wc.OptionError("repair_times", "is too short: give 0 for repair at once")
        if (self.repair_from or last) > last:
            raise wc.OptionError("repair_from", f"cannot be above the failed level, {last}")
        findings = self.findings
        if findings is None:
            seen = (1 - self.miss) * np.eye(last + 1)
            seen[:, 0] += self.miss
            findings = tuple(map(tuple, seen.tolist()))
        if len(findings) != last + 1:
            raise wc.OptionError("findings", f"should have a row for each level from 0 to {last}")
        beta, restore = self.detected_common_cause, self.detected_repair_time
        if restore and restore < 1e-100:
            raise wc.OptionError("detected_repair_time", "is too short: give 0 for repair at once")
        return VotingGroup(
            rates=rates,
            repair_from=self.repair_from or last,
            repair_times=times,
            findings=findings,
            test_wear=self.test_wear,
            valves=self.valves,
            required=self.required or 1,
            common_cause=self.common_cause,
            diagnostic_coverage=self.diagnostic_coverage,
            detected_common_cause=self.common_cause if beta is None else beta,
            detected_repair_time=times[-1] if restore is None else restore,
            proof_test_coverage=self.proof_test_coverage,
            overhauled=self.overhaul_interval is not None,
        )
