"""From a simulated production record to an answer. The truth is that of the simulation."""

import numpy as np
import pytest

import wearcast as wc
from tests.plugins.studies.choke.simulated import CURVE, production, study
from wearcast import examples
from wearcast.runner import reports

WIENER = {"model": "wiener"}


def answer(*arguments, **tables):
    return wc.run(study(*arguments, **tables)).summary["assets"][0]


def wells(**columns):
    names = np.concatenate([[name] * len(held["date"]) for name, held in columns.items()])
    first = next(iter(columns.values()))
    return {"well": names} | {k: np.concatenate([c[k] for c in columns.values()]) for k in first}


@pytest.mark.parametrize("model", ["opening-adjusted", "state-space"])
def test_level_and_life_are_found(model):
    columns, wear = production(wear=0.02 * np.arange(400))
    found = answer(columns, indicator={"model": model, "reference_opening": 45})
    assert found["status"] == "ok"
    assert found["level"] == pytest.approx(wear[-1], abs=0.5)
    assert found["q05"] < (15 - wear[-1]) / 0.02 < found["q95"] < 3 * found["q05"]


def test_without_a_vendors_curve_earlier_wear_is_unseen():
    columns, _ = production(wear=4 + 0.02 * np.arange(400), noise=0.005)
    run = wc.run(study(columns, valve={}, degradation=WIENER))
    assert answer(columns, degradation=WIENER)["level"] == pytest.approx(12, abs=0.4)
    assert run.summary["assets"][0]["level"] == pytest.approx(8, abs=1.2)
    assert any("earlier wear is unseen" in warning for warning in run.warnings)


def test_a_healthy_choke_gets_a_largest_rate_and_no_date():
    records = [production(wear=np.zeros(400), seed=seed) for seed in range(12)]
    found = [answer(columns, degradation=WIENER) for columns, _ in records]
    quiet = [one for one in found if one["status"] == "no-trend"]
    assert len(quiet) >= 11
    for one in quiet:
        assert one["reason"].startswith("No erosion trend is detectable")
        assert [one["q05"], one["q50"], one["q95"]] == [None] * 3
        assert 0 <= one["largest_rate"] < 0.01  # half the rate of the eroding choke above


def test_wear_that_came_in_one_burst_is_not_called_no_trend():
    run = wc.run(study(production(wear=8.0 * (np.arange(400) > 250))[0], degradation=WIENER))
    assert run.summary["assets"][0]["status"] == "ok"
    assert any("so unevenly" in warning for warning in run.warnings)


def test_wear_that_has_just_begun_is_not_called_no_trend():
    wear = 0.1 * np.maximum(np.arange(400) - 370, 0)
    run = wc.run(study(production(wear=wear, noise=0.003)[0], degradation=WIENER))
    assert run.summary["assets"][0]["status"] == "ok"
    assert any("lately been much faster" in warning for warning in run.warnings)


def test_a_valve_that_is_opened_steadily_is_not_taken_for_a_worn_one():
    day = np.arange(200.0)
    columns = {"day": day, "opening": np.round(30 + day / 10), "cv": 60 + day / 5}
    data = {"table": columns, "time": "day", "opening": "opening", "cv": "cv"}
    table = {"kind": "choke", "data": data, "threshold": {"level": 20}}
    with pytest.raises(wc.InputError, match="cannot separate that from erosion"):
        wc.run(table)
    run = wc.run(table | {"valve": {"curve": {"opening": [0, 100], "cv": [0, 200]}}})
    assert run.summary["assets"][0]["status"] == "no-trend"


def test_a_choke_that_was_past_the_threshold_from_the_start_has_failed():
    found = answer(production(wear=np.full(400, 20.0))[0])
    assert (found["status"], found["q50"]) == ("failed", 0)


def test_a_gamma_process_takes_a_smoothed_path_and_says_it_is_too_narrow():
    wear = 0.02 * np.arange(400) + np.sin(np.arange(400) / 15)
    columns, _ = production(wear=wear)
    with pytest.raises(wc.InputError, match=r"\[smoothing\]"):
        answer(columns, degradation={"model": "gamma"})
    run = wc.run(study(columns, degradation={"model": "gamma"}, smoothing={}))
    assert run.summary["assets"][0]["status"] == "ok"
    assert any("too narrow" in w and "Smoothing" in w for w in run.warnings)


@pytest.mark.parametrize("tables", [{"smoothing": {}}, {"indicator": "running-maximum"}])
def test_a_running_maximum_of_noise_is_no_trend(tables):
    assert answer(production(wear=np.zeros(400), noise=0.03)[0], **tables)["status"] == "no-trend"


def test_known_parameters_give_a_forecast_without_a_trend():
    known = {"model": "wiener", "params": {"drift": 0.05, "volatility": 0.01}}
    found = answer(production(wear=np.zeros(400))[0], degradation=known)
    assert found["q50"] == pytest.approx((15 - found["level"]) / 0.05, rel=0.01)


def test_growth_may_depend_on_the_flow():
    found = answer(production()[0], indicator={"candidates": [{"flow": True}]}, degradation=WIENER)
    assert "flow_growth" in found["indicator_params"]


def test_a_soft_sensor_learns_from_well_tests():
    columns, wear = production(noise=0.05)
    exact = wc.run(study(production(noise=0, wear=wear)[0], {"spike": 99})).results["readings/cv"]
    columns, _ = production(noise=0.05, wear=wear)
    tests = {
        "table": {"day": columns["date"][3::44], "Cv": exact[3::44]},
        "time": "day",
        "cv": "Cv",
    }
    run = wc.run(study(columns, well_tests=tests, soft_sensor={"inputs": 6}, degradation=WIENER))
    (found,) = run.summary["assets"]
    assert found["soft_sensor"]["well_tests"] == 10
    assert found["soft_sensor"]["held_out_error"] < found["soft_sensor"]["formula_error"] / 2
    assert found["level"] == pytest.approx(wear[-1], abs=1.5)
    assert any("too narrow" in warning and "soft sensor" in warning for warning in run.warnings)


def test_gaps_among_well_tests_are_counted_and_change_nothing(tmp_path):
    columns, wear = production(noise=0.05)
    exact = wc.run(study(production(noise=0, wear=wear)[0], {"spike": 99})).results["readings/cv"]
    rows = [f"{day},{cv}" for day, cv in zip(columns["date"][3::44], exact[3::44], strict=True)]
    gaps = [f"{columns['date'][9]},Bad", ",50", f"{columns['date'][20]},"]

    def run(lines):
        (tmp_path / "tests.csv").write_text("\n".join(["day,Cv", *lines]))
        tests = {"file": str(tmp_path / "tests.csv"), "time": "day", "cv": "Cv"}
        sensor = {"soft_sensor": {"inputs": 6}, "degradation": WIENER}
        return wc.run(study(columns, well_tests=tests, **sensor))

    clean, gappy = run(rows), run(rows[:4] + gaps + rows[4:])
    assert gappy.summary["assets"] == clean.summary["assets"]
    assert "Left out 3 well tests with a gap in tests.csv." in gappy.warnings


@pytest.fixture(scope="module")
def field(tmp_path_factory):
    rates = {"slow": 0.01, "<fast>": 0.03}
    records = {name: production(wear=rate * np.arange(400))[0] for name, rate in rates.items()}
    records |= {"sound": production(wear=np.zeros(400))[0], "new": production(5)[0]}
    wide = {"opening": CURVE["opening"], "cv": [cv + 3 for cv in CURVE["cv"]]}
    table = study(wells(**records), valves={"sound": {"curve": wide}}, degradation=WIENER)
    return wc.run(table, out=tmp_path_factory.mktemp("runs"))


def test_wells_are_ranked_and_a_bad_one_stops_no_other(field):
    ranked = [row[:2] for row in reports.brief(field).table.rows]
    assert ranked == [
        ["<fast>", "ok"],
        ["slow", "ok"],
        ["new", "no forecast"],
        ["sound", "no trend"],
    ]
    assert "5 usable rows" in field.summary["assets"][3]["reason"]


def test_a_crash_in_one_well_stops_no_other(monkeypatch):
    model = type(wc.degradation("wiener"))
    fit = model.fit
    monkeypatch.setattr(model, "fit", lambda m, p: 1 / 0 if "bad" in p.assets else fit(m, p))
    columns, _ = production(200, rate=0.04)
    run = wc.run(study(wells(bad=columns, good=columns), degradation=WIENER))
    bad, good = run.summary["assets"]
    assert (bad["status"], bad["q50"], good["status"]) == ("skipped", None, "ok")
    assert "ZeroDivisionError" in bad["reason"]
    assert f"bad: {bad['reason']}" in run.warnings
    assert "ZeroDivisionError" in reports.render(run)


def test_notes_name_their_wells_and_the_run_its_plugins(field):
    assert any(line.startswith("slow, <fast>: An asset fails") for line in field.assumptions)
    used = {plugin["name"] for plugin in field.versions["plugins"]}
    assert used == {"flow-coefficient", "opening-adjusted", "wiener", "fixed"}


def test_each_well_has_its_own_rate_and_may_have_its_own_valve(field):
    slow, fast, sound, _ = field.summary["assets"]
    assert fast["params"]["drift"] == pytest.approx(3 * slow["params"]["drift"], rel=0.2)
    assert sound["level"] == pytest.approx(-3, abs=0.3)


def test_a_stored_run_gives_the_same_answer_again(field):
    stored = wc.load_run(field.path)
    assert stored.summary == field.summary
    assert wc.run(stored).summary["assets"] == field.summary["assets"]


def test_a_backtest_knows_nothing_of_later_readings():
    def replayed(wear):
        columns, _ = production(wear=wear)
        backtest = {"at": [0.5], "failed_at": {"asset": 380}}
        return wc.run(study(columns, degradation=WIENER, backtest=backtest)).results["backtest/q50"]

    steady = 0.04 * np.arange(400)
    assert replayed(steady) == pytest.approx(15 / 0.04 - 190, rel=0.1)
    assert replayed(steady + 0.1 * np.maximum(np.arange(400) - 200, 0)) == replayed(steady)


def test_the_default_demo_is_a_simulated_choke_with_a_whole_report(tmp_path):
    run = wc.run(examples.copy(examples.DEFAULT, tmp_path)[0])
    assert (run.kind, run.summary["assets"][0]["status"]) == ("choke", "ok")
    assert "Simulated" in run.title
    report = reports.render(run)
    assert report.count("<figure>") == 5
    for part in ("Remaining useful life", "Model comparison", "opening spike: 3", "Nadaraya"):
        assert part in report
