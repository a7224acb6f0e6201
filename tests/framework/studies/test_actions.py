import datetime
import tomllib

import numpy as np
import pytest
from scipy import special

import wearcast as wc
from wearcast import examples
from wearcast.runner import reports

READINGS = """asset,date,wear
young,2024-01-01,0
young,2024-01-05,2
worn,2024-01-01,0
worn,2024-01-17,8
broken,2024-01-01,0
broken,2024-01-21,11
odd,2024-01-01,3
odd,2024-01-05,1
"""
COSTS = {"inspection": 0.1, "preventive": 1, "corrective": 5, "downtime": 2}


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "wear.csv").write_text(READINGS)
    data = {"file": tmp_path / "wear.csv", "asset": "asset", "time": "date", "value": "wear"}
    model = {"model": "gamma", "direction": "rising", "params": {"coefficient": 2, "rate": 4}}
    study = {"kind": "prognosis", "data": data, "degradation": model, "threshold": {"level": 10}}
    return lambda **keys: wc.run(study | keys)


def steps(run):
    return [(a["action"], a["due"], a["due_date"]) for a in run.summary["assets"]]


def test_each_asset_gets_an_action_and_an_unknown_one_is_never_safe(plan):
    run = plan(policy={"model": "control-limit", "interval": "1 week", "replace_at": 7})
    assert steps(run) == [
        ("inspect", 7, "2024-01-12"),
        ("replace", 0, "2024-01-17"),
        ("replace", 0, "2024-01-21"),
        ("inspect", 0, "2024-01-05"),
    ]
    assert run.summary["assets"][0]["due_risk"] == pytest.approx(special.gammaincc(14, 32))
    brief = reports.brief(run)
    assert "Replace 2 assets now (broken, worn). Inspect 1 asset now (odd)." in brief.headline
    assert "inspect by 2024-01-12" in [row[2] for row in brief.table.rows]


def test_a_risk_alone_sets_each_date(plan):
    young, worn, *_ = plan(policy={"model": "risk-based", "risk": 0.01}).summary["assets"]
    assert [young["due"], worn["due"]] == pytest.approx(special.gdtrib(1, 0.99, [32, 8]) / 2)
    assert young["due_risk"] == pytest.approx(0.01)


def test_age_gives_a_date_to_replace_and_running_to_failure_none(plan):
    run = plan(policy={"model": "age-replacement", "age": 22})
    assert steps(run)[:2] == [("replace", 18, "2024-01-23"), ("replace", 6, "2024-01-23")]
    assert "of failing before the next step" in run.warnings[-1]
    assert steps(plan(policy="run-to-failure"))[0] == ("none", None, None)


def test_with_costs_the_open_options_are_searched(plan):
    policy = {"model": "control-limit", "replace_at": 7}
    run = plan(policy=policy, costs=COSTS, optimize={"step": 1})
    found = run.summary["maintenance"]
    assert (found["status"], found["cost_rate"] < 0.115794) == ("optimal", True)
    assert steps(run)[0][:2] == ("inspect", found["policy"]["interval"])
    assert any(section.title.startswith("Policy") for section in reports.sections(run))


def test_a_searched_interval_is_cut_short_for_an_asset_that_could_not_wait(plan):
    goal = {"bounds": {"interval": [10, 10]}, "max_risk": 0.6}
    run = plan(policy={"model": "control-limit", "replace_at": 9}, costs=COSTS, optimize=goal)
    young, worn, *_ = run.summary["assets"]
    assert (young["due"], worn["due"]) == (10, pytest.approx(special.gdtrib(1, 0.4, 8) / 2))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"policy": "control-limit"}, "policy.replace_at: is required"),
        ({"costs": COSTS}, "policy: is required with costs"),
        ({"policy": {"model": "fixed-interval", "interval": 3}}, "markov model"),
    ],
)
def test_what_is_missing_is_named(plan, keys, message):
    with pytest.raises(wc.InputError, match=message):
        plan(**keys)


def test_leak_tests_lead_to_a_long_or_a_short_interval_or_a_repair(tmp_path):
    for asset in wc.run(examples.copy("valve-leaks", tmp_path)[0]).summary["assets"]:
        expected = [182.625, 90, 0][np.searchsorted([0.1, 0.2], asset["level"], "right")]
        assert (asset["due"], asset["action"]) == (expected, "inspect" if expected else "replace")


def test_a_choke_study_ends_in_an_action(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = tomllib.loads(examples.copy("choke", tmp_path)[0].read_text())
    study.pop("backtest", None)
    run = wc.run(study | {"policy": {"model": "risk-based", "risk": 0.05}})
    for i, choke in enumerate(run.summary["assets"]):
        if choke["status"] == "ok":
            last = run.results["readings/time"][run.results["readings/asset"] == i].max().item()
            due = last + datetime.timedelta(choke["q05"])
            assert (choke["action"], choke["due_date"]) == ("inspect", f"{due:%Y-%m-%d}")
    assert "nspect" in reports.brief(run).headline
    assert "Policy" in [section.title for section in reports.sections(run)]


def test_a_choke_without_a_trend_still_gets_a_date(tmp_path):
    cv = 50 + np.random.default_rng(0).normal(0, 0.2, 200)
    rows = "\n".join(f"{day},{value}" for day, value in enumerate(cv))
    (tmp_path / "flat.csv").write_text(f"day,cv\n{rows}\n")
    study = {"kind": "choke", "threshold": {"level": 7}, "indicator": {"model": "state-space"}}
    study["data"] = {"file": tmp_path / "flat.csv", "time": "day", "cv": "cv"}
    for policy, due in [({"interval": 60, "replace_at": 5}, 60), ({}, 199)]:
        run = wc.run(study | {"policy": {"model": "control-limit", **policy}, "costs": COSTS})
        assert run.summary["assets"][0]["status"] == "no-trend"
        assert steps(run) == [("inspect", pytest.approx(due, abs=1), None)]


@pytest.mark.parametrize(
    ("limit", "message"), [(70, "70 lies past the threshold"), ("7 s", "is not a time")]
)
def test_a_limit_in_the_wrong_unit_is_refused_without_costs_too(plan, limit, message):
    with pytest.raises(wc.InputError, match=f"policy.replace_at: {message}"):
        plan(policy={"model": "control-limit", "interval": 7, "replace_at": limit})


def test_a_search_that_amounts_to_replacement_by_age_does_not_replace_the_young_at_once(
    plan, tmp_path
):
    (tmp_path / "wear.csv").write_text(READINGS + "fast,2024-01-01,0\nfast,2024-01-05,7\n")
    keys = {"costs": COSTS, "new_level": 0, "optimize": {"step": {"interval": 7, "replace_at": 1}}}
    run = plan(policy={"model": "control-limit"}, **keys)
    best, (young, worn, *_, fast) = run.summary["maintenance"], run.summary["assets"]
    assert (best["policy"]["interval"], best["policy"]["replace_at"] <= 2) == (14, True)
    assert {asset["action"] for asset in (young, worn, fast)} == {"replace"}
    soon = special.gdtrib(1, 1 - best["risk"], 4 * 3) / 2
    assert [young["due"], worn["due"], fast["due"]] == pytest.approx([10, 0, soon])
    given = plan(policy={"model": "control-limit", "replace_at": 1}, costs=COSTS)
    assert given.summary["assets"][0]["due"] == 0


def test_no_action_passes_the_limit_under_the_forecast_of_the_same_run(plan):
    keys = {"policy": "age-replacement", "costs": COSTS, "optimize": {"max_risk": 0.01}}
    run = plan(degradation={"model": "gamma", "direction": "rising"}, **keys)
    low, high = run.summary["maintenance"]["risk_interval"]
    assert low < run.summary["maintenance"]["risk"] <= 0.01 < high
    assert run.summary["assets"][0]["due_risk"] <= 0.01 * (1 + 1e-5)
    # These assets have worn more than the policy expects by their age, so they are replaced sooner.
    young, worn, *_ = plan(**keys | {"new_level": -3}).summary["assets"]
    assert young["due"] == pytest.approx(special.gdtrib(1, 0.99, 32) / 2)
    assert max(young["due_risk"], worn["due_risk"]) == pytest.approx(0.01)
