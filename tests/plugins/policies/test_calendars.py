import csv
import random

import numpy as np
import pytest

import wearcast as wc

MODELS = {"1": {"1/1": 1}, "2": {"2/1": 3}, "3": {"1/1": 1, "2/1": 3}}
TWO_STATES = {"generator": [[-0.01, 0.01], [0, 0]], "failed": [1]}
RENEW = [[1, 0], [1, 0]]


def paper(model, long, short):
    valve = wc.degradation("markov").with_params(rates=[1 / 1e5, 1 / 6e4, 1 / 6666])
    repairs = MODELS[model] | {"2/2": 5, "3/3": 10}
    policy = wc.policy("calendar", long=long, short=short, repair_times=repairs)
    return policy.evaluate(valve, horizon=360).pfd_avg


def test_the_papers_table_is_matched_as_scipy_solves_it_exactly():
    assert paper("1", 180, 90) == pytest.approx(7.3005993288e-9, rel=1e-9, abs=0)
    assert paper("2", 90, 30) == pytest.approx(1.3999589433e-9, rel=1e-9, abs=0)
    assert paper("3", 30, 30) == pytest.approx(1.2316306127e-10, rel=1e-9, abs=0)


def test_every_reference_row(shared):
    with open(shared / "reference/calendar_inspection.csv") as lines:
        for row in csv.DictReader(lines):
            found = paper(row["model"], float(row["tau_long"]), float(row["tau_short"]))
            assert found == pytest.approx(float(row["exact"]), rel=1e-9, abs=0)


def assert_agrees(histories, result):
    exact = [result.pfd_avg, result.inspections, result.failures, sum(result.repairs)]
    error = np.std(histories, 0) / np.sqrt(len(histories))
    assert (np.abs(np.mean(histories, 0) - exact) <= 4 * error + 1e-9).all()


@pytest.mark.parametrize(("long", "short"), [(180, 60), (170, 41.3)])
def test_an_event_simulation_agrees_with_the_calendar(long, short):
    rng, horizon, sojourns = random.Random(2), 1000, [350, 200, 70]
    repairs = {"2/1": 30, "2/2": 50, "3/2": 70, "3/3": 100}
    longs, shorts = (set(np.arange(step, horizon, step).tolist()) for step in (long, short))

    def history():
        level = known = now = down = inspections = failures = renewals = 0
        for date in [*sorted(longs | shorts), horizon]:
            while now < date:
                mend = repairs.get(f"{level}/{known}")
                wear = rng.expovariate(1 / sojourns[level]) if level < 3 else np.inf
                done = rng.expovariate(1 / mend) if mend else np.inf
                down += min(wear, done, date - now) * (level == 3)
                now = min(now + min(wear, done), date)
                if now < date and wear < done:
                    level, failures = level + 1, failures + (level == 2)
                elif now < date:
                    level, known, renewals = 0, 0, renewals + 1
            if date in (shorts if known else longs):
                known, inspections = level, inspections + 1
        return down / horizon, inspections, failures, renewals

    valve = wc.degradation("markov").with_params(rates=1 / np.array(sojourns))
    policy = wc.policy("calendar", long=long, short=short, repair_times=repairs)
    assert_agrees([history() for _ in range(2500)], policy.evaluate(valve, horizon=horizon))


def test_an_event_simulation_agrees_with_any_generator_and_matrices():
    # A partial test finds failure mode 1 four times in five; a full one finds both modes.
    rates = np.array([[0, 0.004, 0.001, 0.01], [0.002, 0, 0, 0], [0, 0, 0, 0], [0, 0.02, 0, 0]])
    partial = [[0.9, 0, 0, 0.1], [0.8, 0.2, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
    grids = [{"interval": 40, "matrix": partial}, {"interval": 300, "matrix": [[1, 0, 0, 0]] * 4}]
    rng, table = random.Random(3), rates.tolist()

    def history():
        state = now = down = inspections = failures = repairs = 0

        def move(weights):
            nonlocal state, failures, repairs
            old, state = state, rng.choices(range(4), weights)[0]
            failures += old in (0, 3) and state in (1, 2)
            repairs += old != 0 and state == 0

        for date in range(20, 701, 20):
            while now < date:
                wait = rng.expovariate(sum(table[state]) or 1e-99)
                down += min(wait, date - now) * (state in (1, 2))
                if (now := min(now + wait, date)) < date:
                    move(table[state])
            due = [grid for grid in grids if date % grid["interval"] == 0]
            inspections += bool(due)
            for grid in due:
                move(grid["matrix"][state])
        return down / 700, inspections, failures, repairs

    generator = rates - np.diag(rates.sum(1))
    policy = wc.policy("inspection-matrices", generator=generator, failed=[1, 2], grids=grids)
    assert_agrees([history() for _ in range(2000)], policy.evaluate(horizon=700))


def test_the_long_run_of_two_grids_is_the_mean_over_their_period():
    grids = [{"interval": interval, "matrix": RENEW} for interval in (20, 30)]
    result = wc.policy("inspection-matrices", **TWO_STATES, grids=grids).evaluate()
    gaps = np.array([20, 10, 10, 20])
    assert result.pfd_avg == pytest.approx(np.sum(gaps + np.expm1(-0.01 * gaps) / 0.01) / 60)
    assert result.mean_interval == pytest.approx(15)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"generator": [[1, -1], [0, 0]]}, r"generator\[0, 1\] is -1"),
        ({"generator": [[-1, 2], [0, 0]]}, r"generator\[0\] sums to 1"),
        ({"failed": [2]}, "failed: should name"),
        ({"grids": [{"interval": 1, "matrix": [[1.5, -0.5], [1, 0]]}]}, r"grids\[1\].matrix"),
        ({"grids": [{"interval": 1, "matrix": [[1, 0], [0.5, 0]]}]}, r"matrix\[2\]: should sum"),
        ({"grids": [{"interval": 0, "matrix": RENEW}]}, r"grids\[1\].interval"),
        ({"grids": [{"interval": t, "matrix": RENEW} for t in (1, np.pi)]}, "do not repeat"),
        (
            {
                "generator": [[-2, 1, 1], [0, 0, 0], [0, 0, 0]],
                "grids": [{"interval": 1, "matrix": np.eye(3).tolist()}],
            },
            "no single long run",
        ),
    ],
)
def test_invalid_chains_are_refused_by_name(changes, message):
    options = TWO_STATES | {"grids": [{"interval": 1, "matrix": RENEW}]} | changes
    with pytest.raises(wc.InputError, match=message):
        wc.policy("inspection-matrices", **options).evaluate()


def test_a_process_is_never_silently_ignored_and_a_state_must_exist():
    valve = wc.degradation("markov").with_params(mean_life=100)
    policy = wc.policy(
        "inspection-matrices", **TWO_STATES, grids=[{"interval": 1, "matrix": RENEW}]
    )
    with pytest.raises(wc.InputError, match="own generator"):
        policy.evaluate(valve)
    with pytest.raises(wc.InputError, match="'1/2' should be"):
        wc.policy("calendar", long=2, short=1, repair_times={"1/2": 1}).evaluate(valve)
