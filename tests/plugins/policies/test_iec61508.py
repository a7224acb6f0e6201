import csv

import numpy as np
import pytest

import wearcast as wc


def valve(*rates):
    return wc.degradation("markov").with_params(rates=rates)


def annex_b(interval, voting, coverage, beta, detected_beta, rate):
    policy = wc.policy(
        "fixed-interval",
        interval=interval,
        required=int(voting[0]),
        valves=int(voting[-1]),
        repair_times=8,
        diagnostic_coverage=coverage,
        common_cause=beta,
        detected_common_cause=detected_beta,
    )
    return policy.evaluate(valve(rate)).pfd_avg


@pytest.mark.parametrize(
    ("case", "formula"),
    [  # IEC 61508-6, annex B, by its first-order formulas
        ((4380, "1oo1", 0.6, 0, 0, 5e-7), 0.000442),
        ((4380, "1oo2", 0.9, 0.2, 0.1, 5e-6), 0.000224785),
        ((4380, "2oo2", 0.6, 0, 0, 5e-8), 8.84e-05),
        ((8760, "2oo3", 0.99, 0.02, 0.01, 5e-6), 5.06723e-06),
        ((8760, "1oo3", 0.9, 0.02, 0.01, 2.5e-7), 2.212e-06),
    ],
)
def test_groups_lie_just_below_the_first_order_formulas(case, formula):
    assert 0.97 < annex_b(*case) / formula <= 1


def test_every_reference_row(shared):
    with open(shared / "reference" / "iec61508.csv") as lines:
        ratios = [
            annex_b(
                float(row["T1"]),
                row["arch"],
                *(float(row[key]) for key in ("dc", "beta", "beta_d", "lambda_d")),
            )
            / float(row["iec_formula"])
            for row in csv.DictReader(lines)
        ]
    assert round(min(ratios), 3) >= 0.895 and round(max(ratios), 5) <= 1


@pytest.mark.parametrize("overhaul", [87600, 30000])
def test_failures_that_tests_cannot_reveal_wait_for_the_overhaul(overhaul):
    rate, tests = 1e-9, np.diff([*range(0, overhaul, 8760), overhaul])
    policy = wc.policy(
        "fixed-interval",
        interval=8760,
        proof_test_coverage=0.7,
        overhaul_interval=overhaul,
        diagnostic_coverage=0.6,
        repair_times=100,
        detected_repair_time=500,
    )
    # The channel's mean down time (IEC 61508-6, B.3.2.5), with a short last interval allowed for.
    undetected = 0.7 * (tests**2).sum() / overhaul / 2 + 0.3 * overhaul / 2 + 100
    result = policy.evaluate(valve(rate))
    assert result.pfd_avg == pytest.approx(rate * (0.4 * undetected + 0.6 * 500), rel=1e-4)
    assert result.inspections == pytest.approx(len(tests) / overhaul)
    assert sum(result.repairs) == pytest.approx(result.failures)


def simulated_pair(rng, horizon):
    """1oo2, event by event. A valve is working, hidden from tests or not, or under repair."""
    state, now, down = ["works"] * 2, 0.0, 0.0
    for date in range(1, horizon + 1):
        while True:
            events = [([i], "works", 1 / 0.3) for i in (0, 1) if state[i] == "repair"]
            events += [([i], "works", 1 / 0.6) for i in (0, 1) if state[i] == "detected"]
            working = [i for i in (0, 1) if state[i] == "works"]
            for mode, rate, beta in (
                ("detected", 0.2, 0.1),
                ("found", 0.18, 0.3),
                ("latent", 0.12, 0.3),
            ):
                events += [([i], mode, rate * (1 - beta)) for i in working]
                events.append((working, mode, rate * beta))
            rates = np.cumsum([rate for *_, rate in events])
            wait = rng.exponential(1 / rates[-1])
            down += min(wait, date - now) * (not working)
            if (now := min(now + wait, date)) == date:
                break
            valves, mode, _ = events[np.searchsorted(rates, rng.uniform(0, rates[-1]))]
            state = [mode if i in valves else state[i] for i in (0, 1)]
        revealed = ("found", "latent") if date % 4 == 0 else ("found",)
        state = ["repair" if mode in revealed else mode for mode in state]
    return down / horizon


def test_a_pair_at_high_rates_agrees_with_an_event_simulation():
    policy = wc.policy(
        "fixed-interval",
        interval=1,
        valves=2,
        required=1,
        repair_times=0.3,
        common_cause=0.3,
        diagnostic_coverage=0.4,
        detected_common_cause=0.1,
        detected_repair_time=0.6,
        proof_test_coverage=0.6,
        overhaul_interval=4,
    )
    rng = np.random.default_rng(0)
    shares = [simulated_pair(rng, 10) for _ in range(1500)]
    error = np.std(shares) / np.sqrt(len(shares))
    exact = policy.evaluate(valve(0.5), horizon=10).pfd_avg
    assert exact == pytest.approx(np.mean(shares), abs=4 * error)


@pytest.mark.parametrize(
    ("name", "options"),
    [("varying-interval", {"long": 180, "short": 30, "repair_from": 2}), ("norsok-d010", {})],
)
def test_overhauls_serve_schedules_that_branch(name, options):
    process, policy = valve(1 / 350, 1 / 200, 1 / 70), wc.policy(name, repair_times=5, **options)
    late = policy.replace(overhaul_interval=1800).evaluate(process, horizon=1700)
    assert late.pfd_avg == pytest.approx(policy.evaluate(process, horizon=1700).pfd_avg)
    often, seldom = (
        policy.replace(proof_test_coverage=0.5, overhaul_interval=period).evaluate(process)
        for period in (360, 1800)
    )
    assert often.pfd_avg < seldom.pfd_avg
    assert sum(seldom.repairs) > seldom.failures


def test_detected_failures_that_are_repaired_at_once_count_but_add_no_downtime():
    found = wc.policy("fixed-interval", interval=10, diagnostic_coverage=1).evaluate(valve(0.01))
    assert (found.pfd_avg, found.failures, found.repairs[0]) == pytest.approx((0, 0.01, 0.01))
    assert "repaired at once" in found.warnings[0]


def test_partial_coverage_needs_an_overhaul_or_a_horizon():
    policy = wc.policy("fixed-interval", interval=1, proof_test_coverage=0)
    with pytest.raises(wc.InputError, match="overhaul_interval: is required"):
        policy.evaluate(valve(0.01))
    never_tested = 1 + np.expm1(-0.2) / 0.2
    assert policy.evaluate(valve(0.01), horizon=20).pfd_avg == pytest.approx(never_tested)
