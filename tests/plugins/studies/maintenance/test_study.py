import csv
import tomllib

import numpy as np
import pytest

import wearcast as wc
from wearcast import examples
from wearcast.report import page
from wearcast.runner import reports
from wearcast.runner.reports import render

VALVE = {"model": "markov", "params": {"rates": [1 / 35000, 1 / 20000, 1 / 7050]}}
VARYING = {"model": "varying-interval", "long": 180, "short": 30, "repair_from": 2}
STUDY = {"kind": "maintenance", "time_unit": "day", "horizon": 9125, "degradation": VALVE}
STUDY |= {"policy": VARYING | {"repair_times": [2, 5, 10]}}
WEIBULL = {"kind": "maintenance", "time_unit": "day", "costs": {"preventive": 1, "corrective": 5}}
WEIBULL |= {"lifetime": {"distribution": "weibull", "shape": 2.5, "scale": "24000 h"}}


def captions(run):
    blocks = [block for section in reports.sections(run) for block in section.blocks]
    return " ".join(block.caption for block in blocks if isinstance(block, page.Figure))


def test_the_shared_study_runs_as_written(shared):
    summary = wc.run(shared / "studies/tree-valve.toml").summary
    assert summary["pfd_avg"] == pytest.approx(2.87410327993077e-7, rel=1e-9, abs=0)
    assert summary["inspections"] == pytest.approx(75.963724533879)
    cost = 5e4 * 75.963724533879 + 1e5 * 0.047215744900967 + 1e6 * 1.40885930556453e-4
    assert summary["cost_rate"] == pytest.approx(cost / 9125)


def test_times_may_carry_units_and_a_stored_run_runs_again(tmp_path):
    policy = STUDY["policy"] | {"long": "4320 h", "repair_times": [2, "120 hours", 10]}
    run = wc.run(STUDY | {"horizon": "219000 h", "policy": policy}, out=tmp_path)
    assert run.summary["pfd_avg"] == pytest.approx(2.87410327993077e-7, rel=1e-9, abs=0)  # mpmath
    assert run.summary["cost_rate"] is None
    time, pfd = run.results["curve/time"], run.results["curve/pfd"]
    assert np.trapezoid(pfd, time) / 9125 == pytest.approx(run.summary["pfd_avg"], rel=0.01)
    assert wc.run(wc.load_run(run.path)).summary == run.summary | {"run": None}


def test_a_given_policy_with_a_goal_is_todays_and_the_report_marks_it():
    goal = {
        "max_pfd": 2e-7,
        "step": "30 day",
        "bounds": {"long": [30, "1 year"], "short": [30, 90]},
    }
    run = wc.run(STUDY | {"optimize": goal, "costs": {"inspection": 5e4, "preventive": 1e5}})
    best, today = run.summary, run.summary["present"]
    assert today["pfd_avg"] == pytest.approx(2.87410327993077e-7, rel=1e-9, abs=0)
    assert (best["meets_ceilings"], today["meets_ceilings"]) == (True, False)
    assert best["policy"]["long"] % 30 == 0
    assert "less than today" in reports.brief(run).headline
    for figure in ("demand finds", "interval once wear is found", "Cost against risk"):
        assert figure in captions(run)
    assert render(run).count("<img") == 3


def test_a_plain_lifetime_is_optimized_and_compared():
    run = wc.run(WEIBULL | {"policy": "age-replacement", "compare": ["run-to-failure"]})
    assert run.summary["policy"]["age"] == pytest.approx(493.047, rel=1e-6)
    assert run.summary["compared"][0]["cost_rate"] == pytest.approx(5 / 887.2638, rel=1e-6)
    assert run.summary["pfd_avg"] is None
    assert render(run).count("<img") == 2


def test_the_headline_says_when_to_run_to_failure():
    costs = {"preventive": 6, "corrective": 5}
    run = wc.run(WEIBULL | {"policy": "age-replacement", "costs": costs})
    assert "Run to failure." in reports.brief(run).headline
    assert "Cost against risk" in captions(run)


def test_a_model_is_fitted_and_a_new_asset_placed(tmp_path):
    wear = np.random.default_rng(0).gamma(2, 1 / 4, (60, 12)).cumsum(1)
    with open(tmp_path / "wall.csv", "w") as file:
        rows = [(i, age + 1, 30 - x) for i, path in enumerate(wear) for age, x in enumerate(path)]
        csv.writer(file).writerows([("pipe", "age", "wall"), *rows])
    study = {"kind": "maintenance", "degradation": {"model": "gamma"}, "threshold": {"level": 20}}
    study["data"] = {"file": tmp_path / "wall.csv", "asset": "pipe", "time": "age", "value": "wall"}
    study["policy"] = {"model": "control-limit", "interval": 2, "replace_at": 23}
    # A cycle of the true process has 7.6 inspections on average.
    summary = wc.run(study).summary
    assert summary["inspections"] / sum(summary["repairs"]) == pytest.approx(7.6, rel=0.06)


def test_the_example_holds_the_papers_eighteen_cases(tmp_path):
    study = tomllib.loads(examples.copy("valve-scenarios", tmp_path)[0].read_text())
    del study["costs"]
    summary = wc.run(study).summary
    found = np.array([row["pfd_avg"] for row in (summary, *summary["compared"])])
    printed = [7.66, 7.09, 6.7, 1.42, 1.11, 0.13, 8.05, 7.35, 6.85, 1.83, 1.34, 0.406]
    printed += [7.47, 7.03, 6.7, 1.34, 1.1, 0.113]  # times 1e-9, made in daily steps
    assert found / 1e-9 / printed == pytest.approx(1.06, abs=0.04)


def test_hidden_and_evident_failures_are_not_compared_in_silence():
    run = wc.run(STUDY | {"horizon": None, "compare": [{"model": "run-to-failure"}]})
    assert "Only one of the two" in run.warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"policy": VARYING | {"long": None}}, "policy.long: is required"),
        ({"policy": VARYING | {"repair_times": [1]}}, "policy.repair_times: should be one"),
        ({"policy": VARYING | {"long": "6 month"}, "time_unit": None}, "policy.long: .*time_unit"),
        ({"policy": VARYING | {"long": "6 m"}}, "policy.long: should be a valid number"),
        ({"horizon": "soon"}, "horizon: should be a time"),
        ({"horizon": 1e13}, "horizon: .* steps"),
        ({"costs": {"inspection": -1}}, "costs.inspection"),
        ({"optimize": {"max_pfd": 1e-5}}, "costs: are required"),
        ({"optimize": {"step": -1}, "costs": {"inspection": 1}}, "optimize.step"),
        ({"present": {"model": "fixed-interval"}}, "present.interval: is required"),
        ({"compare": [VARYING | {"repair_from": 9}]}, r"compare\[1\].repair_from"),
        ({"lifetime": WEIBULL["lifetime"]}, "degradation: does not go with lifetime"),
        ({"degradation": None}, "markov model"),
    ],
)
def test_a_fault_is_named_by_its_key(changes, message):
    with pytest.raises(wc.InputError, match=message):
        wc.run(STUDY | changes)


def test_a_simulation_without_failures_does_not_claim_to_meet_a_ceiling():
    present = {"model": "control-limit", "interval": 180, "replace_at": 1}
    goal = {"optimize": {"max_pfd": 1e-6}, "costs": {"inspection": 1}, "draws": 200}
    summary = wc.run(
        STUDY | goal | {"policy": {"model": "norsok-d010"}, "present": present}
    ).summary
    assert (summary["present"]["pfd_avg"], summary["present"]["meets_ceilings"]) == (0, None)


LINER = {"kind": "maintenance", "threshold": {"level": 10}}
LINER |= {"degradation": {"model": "gamma", "params": {"coefficient": 2, "rate": 4}}}
LINER |= {"costs": {"inspection": 0.1, "preventive": 1, "corrective": 5, "downtime": 2}}
CLOSE = {"model": "control-limit", "interval": 2, "replace_at": 7, "label": "close"}


def test_the_headline_names_the_cheapest_policy_shown_that_meets_the_ceiling():
    ages = [{"model": "age-replacement", "age": age, "label": f"at {age}"} for age in (490, 300)]
    own = {"model": "age-replacement", "label": "own"}
    goal = {"max_risk": 0.1, "bounds": {"age": [100, 200]}}
    run = wc.run(WEIBULL | {"policy": own, "optimize": goal, "compare": ages})
    assert [row["meets_ceilings"] for row in run.summary["compared"]] == [False, True]
    assert run.summary["cheapest"]["label"] == "at 300"
    headline = reports.brief(run).headline
    assert headline.startswith(
        "Choose at 300 (replace at an age of 300 days). This is the cheapest"
    )
    assert "meets the limit (at most 10 % of lives ending in failure)" in headline
    assert "The study's own policy (own) costs" in headline


def test_the_headline_points_to_the_risk_based_policy_where_it_saves_money():
    run = wc.run(LINER | {"policy": CLOSE})
    # By dynamic programming, no policy costs less than 0.07710; this one costs 0.115794.
    assert run.summary["alternative"]["cost_rate"] == pytest.approx(0.07710, rel=0.01)
    assert "would cost 33 % less" in reports.brief(run).headline
    shown = {"model": "risk-based", "risk": 0.01, "replace_at": 7}
    assert wc.run(LINER | {"policy": CLOSE, "compare": [shown]}).summary["alternative"] is None


def test_a_study_discounts_from_the_present_age_in_its_currency():
    costs = {"preventive": 1, "corrective": 5, "discount_rate": 1e-4, "currency": "MNOK"}
    policy = {"model": "age-replacement", "age": 500}
    new, due = (
        wc.run(WEIBULL | {"policy": policy, "costs": costs} | start)
        for start in ({}, {"start_age": "12000 h"})
    )
    assert due.summary["present_value"] == pytest.approx(new.summary["present_value"] + 1)
    assert "MNOK in present value" in reports.brief(due).headline
    assert "discounted continuously" in render(due)
