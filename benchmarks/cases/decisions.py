"""Whether a limit on risk holds in truth, when the policy is chosen from a short record."""

import time

import numpy as np

import wearcast as wc
from benchmarks import Figure, accuracy, quality

_COSTS = wc.Costs(inspection=0.1, preventive=1, corrective=5, downtime=2)
_TERMS = {"threshold": 10, "costs": _COSTS}
_LIMIT = 0.01
_RECORDS = 40
#: Assets, what the truth has beside its coefficient of 2 and rate of 4, and the regret allowed.
_CASES = [
    (1, {}, 45),
    (5, {}, 25),
    (5, {"spread": 0.3}, 25),
    (5, {"noise": 0.2}, 25),
    (1, {"noise": 0.2}, 45),
]


@quality()
def risk_limit(quick):
    """Policies chosen under max_risk = 0.01 from readings at ages 0 to 8, judged under the truth.

    Regret is the extra true cost over the control limit that is chosen with the true parameters.
    """
    for assets, extra, most_regret in _CASES[:1] if quick else _CASES:
        truth = wc.degradation("gamma").with_params(coefficient=2, rate=4, **extra)
        model = wc.degradation("gamma", random_rate="spread" in extra, noise="noise" in extra)
        # The quick mode only shows that the case runs.
        limit = wc.policy("control-limit", **{"interval": 4} if quick else {})
        least = limit.optimize(truth, max_risk=_LIMIT, **_TERMS).cost_rate
        rows = []
        for seed in range(1 if quick else _RECORDS):
            fit = model.fit(truth.simulate(range(9), assets, seed=seed))
            began = time.process_time()
            chosen = limit.optimize(fit, max_risk=_LIMIT, **_TERMS).policy
            seconds = time.process_time() - began
            found = chosen.evaluate(truth, **_TERMS)
            aged = wc.policy("age-replacement").optimize(fit, max_risk=_LIMIT, **_TERMS).policy
            risk = aged.evaluate(truth, **_TERMS).risk
            rows.append([found.risk / _LIMIT, risk / _LIMIT, found.cost_rate / least - 1, seconds])
        by_level, by_age, regret, seconds = np.mean(rows, axis=0)
        case = f"{assets} × 8" + "".join(f", {name} {value}" for name, value in extra.items())
        yield Figure(f"{case}: control limit, risk over the limit", by_level, at_most=3, aim=1.5)
        yield Figure(f"{case}: age replacement, risk over the limit", by_age, at_most=3, aim=1.5)
        yield Figure(f"{case}: regret", 100 * regret, at_most=most_regret, unit="%")
        yield Figure(f"{case}: CPU time of a search", seconds, at_most=10, unit="s")


@accuracy()
def simulated_search(quick):
    """The risk by quadrature of control limits that a simulated search chose, over their limit."""
    exact, simulated = (wc.degradation("gamma").with_params(coefficient=2, rate=4) for _ in "ab")
    simulated.independent_wear = False
    terms = _TERMS | {"max_risk": _LIMIT, "draws": 1000 if quick else 10_000}
    found = [
        wc.policy("control-limit").optimize(simulated, seed=seed, **terms).policy
        for seed in range(1 if quick else 20)
    ]
    risks = np.array([policy.evaluate(exact, **_TERMS).risk for policy in found]) / _LIMIT
    yield Figure("largest", risks.max(), at_most=1.02)
    yield Figure("mean", risks.mean())
