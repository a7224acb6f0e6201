"""`run.process()` and `run.lifetime()`, against the same forecast made directly, or the summary."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest

import wearcast as wc
from tests.framework.interfaces.degradation.test_snapshot import Bootstrap
from wearcast import examples

OLD = Path(__file__).resolve().parents[2] / "fixtures" / "runs" / "0.1.0"
NAMES = ("q05", "q50", "q95")


def paths_in(study):
    table = study["data"]["table"]
    return wc.Paths(table["time"], table["wear"], table["asset"], time_unit="day")


def stored(study, folder):
    return wc.load_run(wc.run(study, folder).path)


def check_against_summary(run):
    life = run.lifetime()
    assert list(life.assets) == [row["asset"] for row in run.summary["assets"]]
    assert life.time_unit == run.summary["time_unit"]
    expected = np.transpose([run.results[f"assets/{name}"] for name in NAMES])
    np.testing.assert_allclose(life.quantiles(), expected, rtol=1e-9)
    inside = (expected > 0) & (expected < np.inf)
    chances = life.cdf(np.where(inside, expected, 1).T).T
    assert chances[inside] == pytest.approx((inside * [0.05, 0.5, 0.95])[inside], abs=1e-6)
    return life


def test_a_stored_prognosis_gives_the_forecast_and_the_fit_themselves(fleet_study, tmp_path):
    study, limit = fleet_study(4, degradation={}), wc.threshold("fixed", level=10)
    run, paths = stored(study, tmp_path), paths_in(study)
    process, times = wc.degradation("auto").fit(paths), np.array([[5.0], [12], [40]])
    expected = process.forecast(paths, limit).cdf(times)
    np.testing.assert_allclose(check_against_summary(run).cdf(times), expected, rtol=1e-9)
    new = wc.Paths([0, 4, 8], [0, 2.5, 4], "new")
    found, expected = (one.forecast(new, limit).quantiles() for one in (run.process(), process))
    assert found == pytest.approx(expected, rel=1e-9)
    assert pickle.loads(pickle.dumps(run)).process("A-1").params == process.params


@pytest.mark.parametrize("exact", [True, False])
def test_failed_and_skipped_assets_never_read_as_safe(exact, fleet_study, small_parts):
    study = fleet_study(12, threshold={"level": 4.5})
    study["data"]["table"]["wear"][15] -= 1  # A-1 goes back, which the gamma model refuses
    study["data"]["outliers"] = "keep"
    run = wc.run(study)
    with wc.Registry(installed=exact).active():
        life = check_against_summary(run)
    assert exact != any("interpolated" in text and "gamma" in text for text in life.warnings)
    assert exact != any("'gamma', which is not installed" in text for text in life.warnings)
    failed = run.results["assets/status"] == "failed"
    assert failed.any() and (life.cdf(0)[failed] == 1).all() and not life.mean()[failed].any()
    unknown = life["A-1"]
    assert np.isnan([unknown.cdf(1), unknown.sf(0), unknown.mean(), unknown.rvs(seed=0)]).all()
    derived = wc.first_failure(unknown, life["A-0"]), unknown.given_survival(1)
    assert np.isnan([[one.median(), one.mean(), one.std()] for one in derived]).all()
    assert np.isfinite(np.delete(life.mean(), 1)).all()
    with pytest.raises(wc.InputError, match="its life is unknown"):
        wc.policy("age-replacement", age=3).evaluate(unknown)
    assert any("'A-1' is NaN" in text for text in life.warnings)


def test_the_table_of_lives_is_close_to_the_forecast(fleet_study):
    run, probabilities = wc.run(fleet_study(5)), np.array([[1e-4], [0.01], [0.3], [0.8], [0.99]])
    with wc.Registry(installed=False).active():
        tabled = run.lifetime()
    assert tabled.ppf(probabilities) == pytest.approx(run.lifetime().ppf(probabilities), rel=2e-3)


def test_each_choke_has_a_process_of_its_own(tmp_path):
    study, record = examples.copy("choke", tmp_path)[0], tmp_path / "choke-production.csv"
    rows = record.read_text("utf-8").splitlines(keepends=True)
    record.write_text("".join([*rows, *(row.replace("A-1", "new") for row in rows[1:3])]), "utf-8")
    run = stored(study, tmp_path)
    assert np.isnan(check_against_summary(run).cdf(100)).tolist() == [False, True]
    for row in run.summary["assets"]:
        if row["params"]:
            assert run.process(row["asset"]).params == row["params"]
        else:
            with pytest.raises(wc.InputError, match="no process was fitted"):
                run.process(row["asset"])
    for asset, message in ((None, "Name one"), ("nowhere", "has no asset 'nowhere'")):
        with pytest.raises(wc.InputError, match=message):
            run.process(asset)


def test_a_register_gives_its_lives_and_scores_its_own_readings_once(tmp_path):
    dates = np.array(["2012-05-01", "2016-05-03", "2020-06-01"], "M8[D]")
    walls = np.array([[12.1, 11.4, 10.9], [12.3, 11.2, 10.1], [9.0, 8.1, 6.9], [12.0, 11.9, 11.5]])
    names = np.repeat([f"P-10 / {i}" for i in range(4)], 3)
    table = {"circuit": ["P-10"] * 12, "cml": np.repeat(list("0123"), 3)}
    table |= {"date": np.tile(dates, 4), "wall [mm]": walls.ravel(), "minimum [mm]": [7] * 12}
    run = stored({"kind": "thickness", "data": {"table": table}}, tmp_path)
    life = check_against_summary(run)
    assert np.isfinite(life.mean()).all()
    assert life.cdf(0)[0] == 1 and life.assets[0] == "P-10 / 2"
    paths = wc.Paths(table["date"], walls.ravel(), names, in_service="2012-04-30", time_unit="year")
    again = run.process().forecast(paths, wc.threshold("fixed", level=7, direction="falling"))
    # The very same register is sampled again, with the same seed.
    assert again["P-10 / 1"].quantiles() == pytest.approx(life["P-10 / 1"].quantiles(), rel=0.02)


def test_a_study_that_is_given_a_process_keeps_its_ensemble_also_in_a_rerun(fleet_study, tmp_path):
    process = wc.degradation("gamma").fit(paths_in(fleet_study(1)))
    study = fleet_study(3, degradation=process)
    run = stored(study, tmp_path)
    expected = process.forecast(paths_in(study), wc.threshold("fixed", level=10)).ppf(0.05)
    for found in (run.results["assets/q05"], wc.run(run).results["assets/q05"]):
        assert found == pytest.approx(expected, rel=1e-9)
    check_against_summary(run)


def test_a_process_that_cannot_be_kept_stops_no_run_and_is_never_narrowed(fleet_study, tmp_path):
    with wc.Registry().active() as own:
        own.register(Bootstrap)
        run = stored(fleet_study(2, degradation="bootstrap"), tmp_path)
        assert run.lifetime().ppf(0.05).tolist() == run.results["assets/q05"].tolist()
        with pytest.raises(wc.InputError, match="saved_state"):
            run.process()


def test_a_maintenance_run_keeps_its_process_and_has_no_lifetime(tmp_path):
    wear = {"model": "gamma", "params": {"coefficient": 2, "rate": 2}}
    study = {"kind": "maintenance", "degradation": wear, "threshold": {"level": 10}}
    run = stored(study | {"policy": {"model": "age-replacement", "age": 8}}, tmp_path)
    assert run.process().params == wear["params"]
    with pytest.raises(wc.InputError, match="a maintenance run has no lifetime"):
        run.lifetime()


def test_a_missing_plugin_is_named(fleet_study):
    run = wc.run(fleet_study())
    with wc.Registry(installed=False).active(), pytest.raises(wc.PluginError, match="'gamma'"):
        run.process()


def test_a_run_of_the_first_release_is_refitted_and_says_so():
    run = wc.load_run(OLD / "valve-leaks.h5")
    process, life = run.process(), run.lifetime()
    assert process.params["rates"] == pytest.approx(run.summary["params"]["rates"], rel=1e-3)
    assert list(life.assets) == [row["asset"] for row in run.summary["assets"]]
    for found in (process, life):
        assert "wearcast 0.1.0" in found.warnings[0] and "refit" in found.warnings[0]


@pytest.mark.parametrize("fits", [None, []])
def test_other_kinds_refuse(fits):
    run = dataclasses.replace(wc.load_run(OLD / "subsea-field.h5"), _fits=fits)
    with pytest.raises(wc.InputError, match="a system run has no lifetime"):
        run.lifetime()
    with pytest.raises(wc.InputError, match="holds no degradation process"):
        run.process()


def test_every_figure_of_a_skipped_asset_is_unknown():
    table = {"asset": [*"AAAAA", "B"], "age": [0, 1, 2, 3, 4, 0], "wear": [0, 1, 2.2, 3, 4.1, None]}
    study = {"kind": "prognosis", "data": {"table": table}, "threshold": {"level": 10}}
    life = wc.run(study | {"degradation": {"model": "gamma"}}).lifetime()
    for figure in (life.hazard(1), life.ppf(0), life.ppf(1), life.isf(0), life.sf(-1)):
        assert np.isnan(figure).tolist() == [False, True]
    with pytest.raises(wc.InputError, match="could not be forecast"):
        life["B"].random(3)
