"""Sound policies of many kinds pass. Swapped counts and false cycle lengths, in any form, fail."""

import numpy as np
import pytest
from scipy import stats

import wearcast as wc
from wearcast.testing import ContractError, checks


def served(life, age):
    times = np.linspace(0, age, 201)
    return np.trapezoid(life.sf(times), times)


def policy(totals, example=None):
    class Policy(wc.MaintenancePolicy):
        """Its totals are those of one cycle."""

        name = "totals"

        def evaluate(self, process=None, **terms):
            situation = self.situation(process, **terms)
            return wc.Evaluation(self, situation, **totals(situation))

        def example_terms(self):
            return example or {}

    return Policy


def at_age(situation, age=8):
    failed = float(situation.life.cdf(age))
    return {"length": served(situation.life, age), "failures": failed, "preventive": 1 - failed}


def at_risk(situation):
    return at_age(situation, float(situation.life.ppf(0.3)))


def inspected(situation):
    """Failures are found every 2, and the asset is replaced at 8."""
    working = situation.life.sf([0, 2, 4, 6]).sum()
    totals = at_age(situation) | {"length": 2 * working, "inspections": working}
    return totals | {"downtime": totals["length"] - served(situation.life, 8)}


def left_failed(situation):
    """A failed asset waits for the visit at 8."""
    return at_age(situation) | {"length": 8, "downtime": 8 - served(situation.life, 8)}


def minimal_repair(situation):
    failures = -np.log(max(float(situation.life.sf(8)), 1e-300))
    return {"length": 8, "failures": failures, "preventive": 1}


def group(size, needed):
    """So many assets are renewed together at 8, or when too few work."""

    def totals(situation):
        times = np.linspace(0, 8, 201)
        working = stats.binom.sf(needed - 1, size, situation.life.sf(times))
        length = np.trapezoid(working, times)
        return {"length": length, "failures": 1 - working[-1], "preventive": working[-1]}

    return totals


def by_sampling(situation):
    lives = situation.life.rvs(situation.draws, seed=situation.seed)
    failed = np.mean(lives < 8)
    return {"length": np.minimum(lives, 8).mean(), "failures": failed, "preventive": 1 - failed}


def by_level(situation):
    """The level is watched all the time, and the asset is replaced at 7."""
    ages = np.broadcast_to(np.linspace(0, 8 * situation.median_life, 400), (1000, 400))
    wear = situation.process.advance(ages, np.zeros(1000), np.random.default_rng(situation.seed))
    end = np.where(wear[:, -1] >= 7, (wear >= 7).argmax(1), 399)
    failed = np.mean(wear[np.arange(1000), end] >= 10)
    return {"length": ages[0, end].mean(), "failures": failed, "preventive": 1 - failed}


def changed(totals, **changes):
    def other(situation):
        found = totals(situation)
        return found | {key: change(found) for key, change in changes.items()}

    return other


def swapped(totals):
    return changed(totals, failures=lambda t: t["preventive"], preventive=lambda t: t["failures"])


def in_kind(totals):
    """Its equipment must be a gamma process."""
    return lambda situation: situation.process.params["rate"] and totals(situation)


class Repairing(wc.SimulatedPolicy):
    """Two repairs, then a replacement."""

    name = "repairing"

    def decide(self, found):
        worn = found.reached(6)
        return wc.Decision(wait=2, replace=worn & (found.repairs > 1), restore=worn / 2, cost=worn)

    def evaluate(self, process=None, **terms):
        return super().evaluate(process, **terms)  # so that its counts are checked too


WEIBULL = {"process": stats.weibull_min(3, scale=10)}
WALL = {
    "process": wc.degradation("gamma", direction="falling").with_params(coefficient=2, rate=2),
    "threshold": wc.threshold("fixed", level=5, direction="falling"),
    "new_level": 15,
}
SOUND = [
    *map(policy, [at_age, at_risk, inspected, left_failed, minimal_repair, by_sampling, by_level]),
    *(policy(group(*vote)) for vote in [(2, 1), (2, 2), (3, 2), (4, 3), (5, 4)]),
    policy(changed(at_age, length=lambda t: t["length"] + 0.5 * t["preventive"])),  # a shutdown
    policy(in_kind(at_age)),
    policy(at_age, WEIBULL),
    policy(inspected, WALL),
    Repairing,
]
WRONG = {
    "failures_are_not_counted_as_preventive": [
        *(policy(swapped(one)) for one in (at_age, at_risk, inspected, by_sampling, by_level)),
        policy(swapped(minimal_repair)),
        policy(swapped(group(2, 1))),
        policy(swapped(in_kind(at_age))),
        policy(swapped(at_age), WEIBULL),
        policy(swapped(changed(at_age, length=lambda t: 8)), WALL),
        policy(changed(at_age, risk=lambda t: t["preventive"])),
    ],
    "a_failure_cuts_the_cycle_short": [
        *(policy(changed(one, length=lambda t: 8)) for one in (at_age, inspected, by_sampling)),
        policy(changed(at_age, length=lambda t: 8), WEIBULL),
        policy(changed(at_age, length=lambda t: 8), WALL),
        policy(changed(at_age, length=lambda t: 8 * t["preventive"])),
        policy(lambda situation: at_risk(situation) | {"length": situation.life.ppf(0.3)}),
    ],
    "slight_discounting_changes_little": [
        policy(lambda situation: at_age(situation) | {"discounted": swapped(at_age)(situation)})
    ],
}


@pytest.mark.parametrize("sound", SOUND)
def test_a_sound_policy_passes(sound):
    for one in checks(sound):
        if one.name in WRONG:
            one()


@pytest.mark.parametrize(
    ("promise", "wrong"), [(promise, wrong) for promise in WRONG for wrong in WRONG[promise]]
)
def test_a_wrong_policy_fails_the_check_that_names_its_fault(promise, wrong):
    (one,) = [one for one in checks(wrong) if one.name == promise]
    with pytest.raises(ContractError, match=rf"{promise}: (?!raised)"):
        one()
