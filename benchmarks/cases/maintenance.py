"""Markov solves, and the evaluation of a policy."""

import numpy as np
from scipy import linalg, sparse

import wearcast as wc
from benchmarks import Figure, Race, accuracy, speed


def _generators(rates):
    identity = np.eye(rates.shape[-1])
    between = rates * (1 - identity)
    return between - between.sum(-1, keepdims=True) * identity


def _against_expm(generators, time):
    new = np.eye(10)[0]
    return Race(
        ours=lambda: wc.transient(generators, new, time),
        baseline=lambda: linalg.expm(generators * time)[:, 0],
        atol=1e-13,  # all that expm promises of a small probability
    )


@speed(against="scipy.linalg.expm", size=10_000, quick=10, target=5, aim=20)
def markov_solves(size):
    """Ten-state Markov solves: slow wear and fast repair, over 180 days."""
    rng = np.random.default_rng(0)
    wear = 10 ** rng.uniform(-5, -3, (size, 10, 1)) * np.eye(10, k=1)
    repair = rng.uniform(0.1, 0.5, (size, 10, 1)) * np.eye(10)[0]
    return _against_expm(_generators(wear + repair), 180.0)


@speed(against="scipy.linalg.expm", size=10_000, quick=10, target=5, aim=20)
def markov_solves_mild(size):
    """Ten-state Markov solves: every state leads to every other, about five moves in all."""
    return _against_expm(_generators(np.random.default_rng(0).random((size, 10, 10))), 1.0)


@speed(against="scipy.sparse.linalg.expm_multiply", size=10_000, quick=1100)
def markov_sparse(size):
    """One birth-and-death chain of 10,000 states, over 1,000 moves."""
    from scipy.sparse.linalg import expm_multiply

    up, down = np.full(size - 1, 0.7), np.full(size - 1, 0.3)
    stay = -np.r_[up, 0] - np.r_[0, down]
    generator, new = sparse.diags_array([down, stay, up], offsets=[-1, 0, 1]), np.eye(1, size)[0]
    time, transposed = min(size / 10, 1000), generator.T.tocsr()
    return Race(
        ours=lambda: wc.transient(generator, new, time),
        baseline=lambda: expm_multiply(transposed * time, new),
        atol=1e-13,
    )


@accuracy(needs=["mpmath"])
def markov_tails(quick):
    """Relative error of probabilities down to 1e-30 on stiff chains, against mpmath."""
    import mpmath

    rng, errors = np.random.default_rng(0), []
    for _ in range(1 if quick else 60):
        n, time = 4 if quick else int(rng.integers(3, 11)), 10 ** rng.uniform(-1, 6)
        rates = 10 ** rng.uniform(-8, 2, (n, n)) * (rng.random((n, n)) < 1.5 / n)
        generator = _generators(np.tril(rates) + np.diag(10 ** rng.uniform(-8, -1, n - 1), 1))
        with mpmath.workdps(100):
            # The last row of the exponential of [[Q, 0], [new, 0]] holds the time integrals.
            block = mpmath.matrix(np.pad(generator.clip(0), (0, 1)).tolist())
            for i in range(n):
                block[i, i] = -sum(block[i, :])
            block[n, 0] = 1
            exact = np.array(mpmath.expm(block * time).tolist(), dtype=float)[[0, n, 0], :n]
        ours = [wc.transient(generator, np.eye(n)[0], time, integral=i) for i in (False, True)]
        found = np.array([*ours, linalg.expm(generator * time)[0]])
        errors.append(np.where(exact > 1e-30, np.abs(found / exact.clip(1e-30) - 1), 0).max(1))
    probabilities, integrals, expm = np.max(errors, axis=0)
    yield Figure("largest error, probabilities", probabilities, at_most=1e-12)
    yield Figure("largest error, time integrals", integrals, at_most=1e-12)
    yield Figure("largest error, scipy.linalg.expm", expm)


@speed(against="RePyability", size=100, quick=15, target=1000, grows=False, needs=["repyability"])
def control_limit(size):
    """One control-limit evaluation, against its simulation to a standard error of 1 %.

    `size` is the cost rate over that error. RePyability takes a failure to show at once, and we at
    the next inspection; here one life in 2,000 fails, so the two cost rates are alike.
    """
    from repyability import RepairableRBD
    from surpyval.degradation.process_models import GammaProcessModel

    # The scatter of one cycle's cost says for how long the peer must simulate.
    wear = np.random.default_rng(0).gamma(4, 1 / 4, (50_000, 20)).cumsum(1)
    inspections = (wear < 7).sum(1) + 1
    failed = wear[np.arange(len(wear)), inspections - 1] >= 10
    cost, length = 0.1 * inspections + np.where(failed, 5, 1), 2.0 * inspections
    scatter = np.std(cost / cost.mean() - length / length.mean())
    time = (scatter * size) ** 2 * length.mean() / 2  # of each of two histories

    policy = {"policy": "condition", "interval": 2, "level": 7, "cost": 1, "inspection_cost": 0.1}
    unit = {"reliability": GammaProcessModel(2.0, 4.0, 10.0), "repairability": "instant"}
    peer = RepairableRBD(
        [("in", "unit"), ("unit", "out")], {"unit": unit | {"repair_cost": 5, "preventive": policy}}
    )
    process = wc.degradation("gamma").with_params(coefficient=2, rate=4)
    ours = wc.policy("control-limit", interval=2, replace_at=7)
    terms = {"threshold": wc.threshold("fixed", level=10)}
    terms["costs"] = wc.Costs(inspection=0.1, preventive=1, corrective=5)
    return Race(
        ours=lambda: ours.evaluate(process, **terms).cost_rate,
        baseline=lambda: peer.cost(t_simulation=time, mc_samples=2, seed=1).samples.mean() / time,
        rtol=4 / size + length.mean() / time,  # a history ends within a cycle
    )
