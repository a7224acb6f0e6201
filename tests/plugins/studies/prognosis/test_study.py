import numpy as np
import pytest

import wearcast as wc
from wearcast import examples
from wearcast.runner import reports


def test_each_asset_has_a_status_and_a_reason_unless_it_is_ok(fleet_study):
    study = fleet_study(["sound", "worn", "falls", "blank", "e", "f"])
    wear = study["data"]["table"]["wear"]
    wear[10:20] += 7
    wear[25] -= 2
    wear[30:40] = np.nan
    assets = {asset["asset"]: asset for asset in wc.run(study).summary["assets"]}
    assert [a["status"] for a in assets.values()] == [
        "ok",
        "failed",
        "skipped",
        "skipped",
        "ok",
        "ok",
    ]
    assert assets["sound"]["reason"] is None and assets["worn"]["q95"] == 0
    assert all(
        assets[name]["reason"] and assets[name]["q05"] is None for name in ("falls", "blank")
    )


def test_many_failed_assets_do_not_hide_the_working_ones(fleet_study):
    study = fleet_study([f"a{i}" for i in range(13)], threshold={"level": 9, "direction": "rising"})
    study["data"]["table"]["wear"][20:] += 9
    rows = reports.brief(wc.run(study)).table.rows
    assert [row[1] for row in rows] == ["ok"] * 2 + ["failed"] * 11


def test_drift_away_from_the_threshold_is_no_trend_with_its_reason(fleet_study):
    study = fleet_study(threshold={"level": -5}, degradation={"model": "wiener"})
    for asset in wc.run(study).summary["assets"]:
        assert (asset["status"], asset["q50"]) == ("no-trend", None) and asset["reason"]


def test_a_doubt_about_the_threshold_reaches_the_run(fleet_study):
    run = wc.run(fleet_study(threshold={"model": "weibull", "failures": [9, 10, 12]}))
    assert sum("3 past failures" in warning for warning in run.warnings) == 1


def test_a_backtest_in_a_study_is_the_same_as_the_call(fleet_study):
    study = fleet_study(backtest={"level": 3, "at": [0.5, 0.8]})
    table = study["data"]["table"]
    paths = wc.Paths(table["time"], table["wear"], table["asset"])
    called = wc.backtest(
        wc.degradation("gamma"), paths, wc.threshold("fixed", level=3), at=[0.5, 0.8]
    )
    run = wc.run(study)
    assert run.summary["backtest"] == called.summary
    assert run.results["backtest/true_life"].tolist() == called.true_life.tolist()
    assert "backtest to the level 3," in reports.brief(run).headline
    assert "the whole records of the others" in run.assumptions[-1]
    with pytest.raises(wc.InputError, match="backtest: nothing to backtest"):
        wc.run(fleet_study(backtest={}))


def test_poor_coverage_in_a_backtest_is_a_warning(fleet_study):
    slow = {"model": "gamma", "params": {"coefficient": 40, "rate": 400}}  # the truth is 0.4 a day
    run = wc.run(fleet_study(degradation=slow, backtest={"level": 3}))
    assert any("held the true life in only 0 %" in warning for warning in run.warnings)


def test_the_bend_example_finds_its_calibration_and_reruns_from_the_run_alone(tmp_path):
    study, _ = examples.copy("eroding-bend", tmp_path)
    run = wc.run(study, tmp_path)
    params = run.summary["params"]
    # The example was simulated with 1.6 times the predicted loss.
    factor = params["coefficient"] / params["rate"] / params["reference_speed"]
    assert factor == pytest.approx(1.6, rel=0.12)
    (tmp_path / "bend-production.csv").unlink()
    assert wc.run(wc.load_run(run.path)).summary["assets"] == run.summary["assets"]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("eroding-bend.toml", "columns.velocity", "columns.velocty", "Did you mean 'velocity'"),
        ("eroding-bend.toml", "velocity = [26, 20]", "", "velocity"),
        (
            "bend-production.csv",
            "well-A,2021-02-01,",
            "well-A,2021-02-01,-",
            "row 3, column 'velocity",
        ),
    ],
)
def test_faulty_conditions_are_refused_by_their_place(tmp_path, file, old, new, message):
    study, _ = examples.copy("eroding-bend", tmp_path)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    with pytest.raises(wc.InputError, match=message):
        wc.run(study)
