import csv
import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import wearcast as wc

KINDS = [
    ("choke", [1, 2, 3, 4, 5], 3, 8, 1, 12),
    ("module", [2, 3.5, 5, 6.5], 2.5, 12, 1.5, 15),
    ("pump", [0.5, 1.5, 2.5], 4, 7, 3, 25),
]


def asset(name, age, shape, scale, preventive, corrective, **limits):
    return {
        "name": name,
        "age": age,
        "lifetime": {"distribution": "weibull", "shape": shape, "scale": scale},
        "costs": {"preventive": preventive, "corrective": corrective},
    } | limits


def study(assets=None, windows=None, capacity=5, **changes):
    twelve = [asset(f"{k} {age}", age, *rest) for k, ages, *rest in KINDS for age in ages]
    windows = windows or [0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4]
    return {
        "kind": "campaign",
        "discount_rate": 0.08,
        "campaigns": {"windows": windows, "mobilisation": 4, "capacity": capacity},
        "asset": assets or twelve,
    } | changes


def check_the_twelve(found):
    """By quadrature, enumeration and simulation, apart from this project."""
    assert found["cost"] == pytest.approx(204.42934, abs=1e-5)
    assert (found["campaigns"], found["status"]) == ([0.5, 2, 3.5], "optimal")
    assert found["gap"] < 1e-6
    assert found["separate_cost"] == pytest.approx(226.3463, abs=1e-4)
    assert found["budget"] == pytest.approx([15.259, 20.147, 2.572, 10.815], abs=5e-4)
    spares = [found["failures"], found["spares"], found["spares_probability"]]
    assert spares == pytest.approx([1.158, 3, 0.979], abs=5e-4)


def test_twelve_assets_in_eight_windows():
    check_the_twelve(wc.run(study()).summary)


def test_the_least_discount_rate_gives_the_undiscounted_plan():
    """Without discounting, a new asset is best replaced at the age of the least cost rate."""
    law, ages = stats.weibull_min(3, scale=8), np.arange(1, 81) / 10
    served = np.array([integrate.quad(law.sf, 0, age)[0] for age in ages])
    rates = (12 * law.cdf(ages) + 5 * law.sf(ages)) / served
    run = wc.run(study([asset("a", 0, 3, 8, 1, 12)], [0.1], discount_rate="0.01 % / year"))
    assert run.summary["assets"][0]["due"] == pytest.approx(ages[rates.argmin()], abs=0.06)


def test_a_limit_that_falls_before_the_first_deferral_says_so():
    pair = [asset(name, 0, 3, 8, 1, 12, latest=3.5) for name in "ab"]
    with pytest.raises(wc.InputError, match="a deferred job, from year 6, is too late for 2"):
        wc.run(study(pair, [3], capacity=1))


def test_the_shared_study_runs_as_written(shared):
    run = wc.run(shared / "studies/vessel-campaigns.toml")
    check_the_twelve(run.summary)
    with open(shared / "reference/campaign.csv") as lines:
        rows = [[float(row[k]) for k in row if k.startswith("c_")] for row in csv.DictReader(lines)]
    assert run.results["choices/cost"] == pytest.approx(np.ravel(rows), abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_small_instances_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    vessels, room = rng.uniform(0, 4, 3), rng.integers(1, 4, 3)
    windows = [{"time": i + 1, "mobilisation": vessels[i], "capacity": room[i]} for i in range(3)]
    assets = [
        asset(str(i), *rng.uniform([0, 1.5, 6, 0.5, 8], [5, 5, 12, 3, 40]).tolist())
        for i in range(6)
    ]
    assets[0]["latest"], assets[1]["max_risk"] = 2.5, 0.5
    run = wc.run(study(assets, windows))
    costs = run.results["choices/cost"].reshape(6, 4)
    plans = np.array(list(itertools.product(range(4), repeat=6)))
    jobs = (plans[:, :, None] == np.arange(3)).sum(1)
    totals = costs[np.arange(6), plans].sum(1) + (jobs > 0) @ (
        vessels * np.exp([-0.08, -0.16, -0.24])
    )
    assert run.summary["cost"] == pytest.approx(totals[(jobs <= room).all(1)].min(), rel=1e-9)
    first, second = run.summary["assets"][:2]
    assert first["window"] in (1, 2) and second["risk"] <= 0.5 + 1e-9


@pytest.mark.parametrize(
    ("name", "law"),
    [("lognormal", stats.lognorm(0.03, scale=5)), ("gamma", stats.gamma(0.6, scale=5))],
)
def test_narrow_and_early_failing_lives_agree_with_quadrature(name, law):
    def weights(age, time):
        points = [p for p in law.ppf([0.001, 0.5, 0.999]) - age if 0 < p < time] or None
        rest = integrate.quad(
            lambda u: np.exp(-0.08 * u) * law.pdf(age + u), 0, time, points=points
        )
        return np.array([rest[0], np.exp(-0.08 * time) * law.sf(age + time)]) / law.sf(age)

    def worth(time):
        return (found := weights(0, time)) @ [20, 5] / (1 - found.sum())

    # The gamma is run to failure, at the Laplace transform of its density, (1 + 0.08 × 5)^-0.6.
    new = (
        optimize.minimize_scalar(worth, bounds=(3, 5)).fun
        if name == "lognormal"
        else 20 / (1.4**0.6 - 1)
    )
    one = asset("a", 2, law.args[0], 5, 1, 20)
    one["lifetime"]["distribution"] = name
    costs = wc.run(study([one], [1, 3])).results["choices/cost"]
    assert costs[:2] == pytest.approx([weights(2, t) @ [20 + new, 1 + new] for t in (1, 3)], 1e-6)


def test_an_asset_that_does_not_age_is_run_to_failure_unless_its_risk_is_limited():
    steady = asset("steady", 3, 1, 100, 1, 20)
    found = wc.run(study([steady])).summary
    assert (found["campaigns"], found["assets"][0]["due"]) == ([], None)
    assert found["cost"] == pytest.approx(20 * 0.01 / 0.08)
    [row] = wc.run(study([steady | {"max_risk": 0.1}])).summary["assets"]
    assert (row["window"], row["due"]) == (None, pytest.approx(-100 * np.log(0.9)))


def test_days_and_years_give_one_plan():
    in_days = study(windows=[f"{6 * i} month" for i in range(1, 9)], time_unit="day")
    for one in in_days["asset"]:
        one["age"], one["lifetime"]["scale"] = f"{one['age']} y", f"{one['lifetime']['scale']} y"
    found = wc.run(in_days | {"discount_rate": "8 % / year"}).summary
    check_the_twelve(found | {"campaigns": [day / 365.25 for day in found["campaigns"]]})


def test_dated_windows_are_budgeted_by_the_calendar():
    pump = asset("pump", None, 4, 7, 3, 25, in_service="2022-07-01", latest="2027-01-01")
    windows = ["2028-06-01", {"time": "2027-01-01", "mobilisation": 9}]
    found = wc.run(study([pump], windows, as_of="2026-07-01")).summary
    assert found["assets"][0]["due_date"] == "2027-01-01"
    assert found["campaigns"] == pytest.approx([184 / 365.25])
    assert [(y["year"], y["mobilisation"]) for y in found["years"]] == [
        (2026, 0),
        (2027, 9),
        (2028, 0),
    ]


def test_assets_of_one_uncertain_life_need_more_spares():
    """Under a gamma prior on a constant rate, many small risks make a negative binomial count."""
    prior = {"rate": stats.gamma(1.5, scale=1 / 150).ppf([0.05, 0.95]).tolist()}
    costs = {"preventive": 1, "corrective": 2}
    assets = [{"name": i, "age": 0, "lifetime": "valve", "costs": costs} for i in range(300)]
    found = wc.run(study(assets, [1], lifetimes={"valve": {"prior": prior}})).summary
    assert found["failures"] == pytest.approx(300 * stats.lomax(1.5, 0, 150).cdf(1), rel=0.01)
    assert found["spares"] == stats.nbinom(1.5, 1 / 3).ppf(0.95) > stats.poisson(3).ppf(0.95)


def test_with_no_time_to_search_the_plan_is_still_possible_and_says_its_gap():
    found = wc.run(study(time_limit=1e-9)).summary
    assert found["status"] == "time-limit" and "time limit" in found["warnings"][0]
    assert found["cost"] * (1 - found["gap"]) <= 204.42934 <= found["cost"]
    assert max(window["jobs"] for window in found["windows"]) <= 5


def test_an_impossible_plan_names_the_assets_and_their_limits():
    assets = [asset(name, 4, 3, 8, 1, 12, latest=1) for name in "ab"]
    assets += [asset("c", 4, 3, 8, 1, 12, max_risk=0.15), asset("free", 4, 3, 8, 1, 12)]
    with pytest.raises(wc.InputError) as refusal:
        wc.run(study(assets, capacity=1))
    assert (
        "up to year 1 have a capacity of 2 jobs, and year 1.5 is too late for 3 assets: a (latest "
        "year 1), b (latest year 1), c (a risk of 0.181 against max_risk 0.15)."
    ) in str(refusal.value)
    with pytest.raises(wc.InputError, match=r"first window, at year 3, is too late for 3 assets"):
        wc.run(study(assets, [3]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"discount_rate": 0}, "discount_rate: comes to 0 % a year"),
        ({"time_unit": "day"}, "discount_rate: comes to 2,922 % a year"),
        ({"windows": [1, "12 month"]}, r"windows\[2\]: is given twice"),
        ({"windows": [2027]}, "give a whole date"),
        ({"windows": ["2027-06-01"]}, "as_of: is required"),
        ({"windows": ["2025-06-01"], "as_of": "2026-01-01"}, "lies in the past"),
        ({"asset": []}, "asset: is required"),
        ({"assets": [asset("a", 1, 3, 8, 1, 12)] * 2}, "more than one asset is named 'a'"),
        ({"assets": [asset("a", 90, 3, 8, 1, 12)]}, r"asset\[1\].age: .* one in a million"),
        ({"assets": [asset("a", 1, None, 8, 1, 12)]}, r"asset\[1\].lifetime.shape: is required"),
        ({"assets": [asset("a", 1, 3, 8, 1, 12, lifetime="x")]}, "is not among"),
    ],
)
def test_bad_studies_are_refused(changes, message):
    with pytest.raises(wc.InputError, match=message):
        wc.run(study(**changes))
