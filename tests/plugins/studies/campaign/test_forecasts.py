import dataclasses
import datetime
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import wearcast as wc
from wearcast import examples

OLD_RUNS = Path(__file__).parents[3] / "fixtures/runs/0.1.0"
COSTS = {"preventive": 1, "corrective": 30}


def campaign(*forecasts, **changes):
    return {
        "kind": "campaign",
        "discount_rate": 0.08,
        "campaigns": {"windows": [0.5, 1, 2, 3], "mobilisation": 2},
        "forecast": [{"costs": COSTS} | one for one in forecasts],
    } | changes


@pytest.fixture(scope="module")
def wear():
    """A known gamma process in days, of which one asset has failed and one has no readings."""
    table = {
        "asset": ["low", "low", "high", "high", "gone", "gone", "blank"],
        "time": np.array(["2020-01-01", "2025-01-01"] * 3 + ["2020-01-01"], "datetime64[D]"),
        "wear": [0, 4, 0, 7, 0, 11, np.nan],
    }
    model = {"model": "gamma", "params": {"coefficient": 4 / 365.25, "rate": 4}}
    data = {"table": table, "asset": "asset", "time": "time", "value": "wear"}
    return wc.run(
        {"kind": "prognosis", "data": data, "degradation": model, "threshold": {"level": 10}}
    )


def test_risks_count_from_the_last_reading_and_no_asset_is_lost(wear):
    run = wc.run(campaign({"run": wear}, as_of=datetime.date(2025, 7, 2)))
    rows = {row["asset"]: row for row in run.summary["assets"]}
    for name, room in (("low", 6), ("high", 3)):
        years = 182 / 365.25 + rows[name]["due"]
        assert rows[name]["risk"] == pytest.approx(stats.gamma.sf(room, 4 * years, 0, 0.25), 0.005)
    assert rows["high"]["window"] <= rows["low"]["due"]
    assert [rows["gone"][key] for key in ("status", "window", "cost")] == [
        "failed",
        None,
        pytest.approx(30),
    ]
    assert [rows["blank"][key] for key in ("status", "risk", "cost")] == ["skipped", None, None]
    assert sum(line.startswith(("gone: ", "blank: ")) for line in run.warnings) == 2


def test_a_table_that_names_assets_gives_them_their_own_limits(wear):
    own = {"run": wear, "assets": ["low"], "latest": "2025-08-01", "prefix": "A "}
    rows = wc.run(campaign({"run": wear}, own, as_of="2025-01-01")).summary["assets"]
    assert [row["asset"] for row in rows] == ["high", "gone", "blank", "A low"]
    assert rows[-1]["window"] == 0.5


def test_an_asset_without_a_forecast_gets_its_job_by_its_latest_date(wear, tmp_path):
    blank = {"run": wear, "assets": ["blank"], "latest": 1}
    run = wc.run(campaign({"run": wear}, blank, as_of="2025-01-01"), out=tmp_path, report=True)
    row = run.summary["assets"][-1]
    assert row["window"] in (0.5, 1) and row["risk"] is None
    assert row["cost"] == pytest.approx(np.exp(-0.08 * row["window"]))


@pytest.mark.parametrize(
    ("forecast", "changes", "message"),
    [
        ({}, {}, "as_of: is required"),
        ({}, {"as_of": "2024-01-01"}, "as_of: is before the last reading .* 2025-01-01"),
        ({"assets": ["hihg"]}, {}, r"forecast\[1\].assets: .*Did you mean 'high'"),
        ({"run": "absent.h5"}, {}, r"forecast\[1\].run: .*absent.h5"),
        ({"max_risk": 0.01}, {"as_of": "2027-01-01"}, r"too late for 1 asset: high \(a risk of"),
    ],
)
def test_bad_forecasts_are_refused(wear, forecast, changes, message):
    with pytest.raises(wc.InputError, match=message):
        wc.run(campaign({"run": wear} | forecast, **changes))


def test_a_run_of_the_first_release_is_computed_again():
    path = OLD_RUNS / "valve-leaks.h5"
    found = wc.run(campaign({"run": path}, as_of="2030-01-01")).summary
    names = [row["asset"] for row in wc.load_run(path).summary["assets"]]
    assert [row["asset"] for row in found["assets"]] == names
    assert "computed again from its stored data" in found["warnings"][0]


def test_a_study_cannot_plan_from_itself(tmp_path):
    text = (
        'kind = "campaign"\ndiscount_rate = 0.1\ncampaigns = { windows = [1], mobilisation = 1 }\n'
    )
    text += '[[forecast]]\nrun = "self.toml"\ncosts = { preventive = 1, corrective = 2 }'
    (tmp_path / "self.toml").write_text(text)
    with pytest.raises(wc.InputError, match="a campaign gives no forecast"):
        wc.run(tmp_path / "self.toml")


def test_the_demo_goes_from_readings_to_a_plan_and_reruns_without_its_files(tmp_path, command):
    found = command("demo", "field-campaign", "--out", tmp_path, "--json").json
    assert all(row["risk"] <= 0.05 + 1e-9 for row in found["assets"] if "jumper" in row["asset"])
    assert sum(window["jobs"] for window in found["windows"]) > 6
    report = Path(found["run"]).with_suffix(".html").read_text("utf-8")
    assert all(words in report for words in ("Timeline", "Budget", "Spares", "Kaplan–Meier"))
    for file in [*tmp_path.glob("*.csv"), *tmp_path.glob("*.toml")]:
        file.unlink()
    assert wc.run(wc.load_run(found["run"])).summary == found | {"run": None}


def test_a_choke_is_planned_on_its_own_forecast(tmp_path):
    chokes = wc.run(examples.copy("choke", tmp_path)[0])
    [first, *_] = [row for row in chokes.summary["assets"] if row["status"] == "ok"]
    row = chokes.results["assets/asset"].tolist().index(first["asset"])
    read = chokes.results["readings/time"][chokes.results["readings/asset"] == row].max()
    table = {"run": chokes, "assets": [first["asset"]], "latest": f"{first['q05']} day"}
    vessels = {"windows": [f"{first['q05']} day"], "mobilisation": 1}
    found = wc.run(campaign(table, as_of=str(read)[:10], campaigns=vessels)).summary
    assert found["assets"][0]["risk"] == pytest.approx(0.05, rel=0.01)


def test_a_system_is_planned_on_its_samples_and_refused_without_them():
    system = wc.load_run(OLD_RUNS / "subsea-field.h5")
    zero, names = system.summary["time_zero"], system.results["samples/component"].tolist()
    rows = wc.run(campaign({"run": system}, as_of=zero)).summary["assets"]
    for row in (row for row in rows if row["asset"] in names and row["due"]):
        lives = system.results["samples/life_years"][names.index(row["asset"])]
        assert row["risk"] == pytest.approx(np.mean(lives <= row["due"]), abs=0.01)
    assert any(row["window"] for row in rows)
    plain = {name: array for name, array in system.results.items() if "samples" not in name}
    bare = dataclasses.replace(
        system, results=plain, study=system.study | {"samples": None, "uncertain": []}
    )
    with pytest.raises(wc.InputError, match="without their uncertainty"):
        wc.run(campaign({"run": bare}, as_of=zero))


def test_a_thickness_location_has_a_risk_of_five_percent_at_its_q05_date(tmp_path):
    register = wc.run(examples.copy("thickness", tmp_path)[0])
    today, rows = register.summary["as_of"], register.summary["assets"]
    row = next(row for row in rows if row["status"] == "ok" and row["q05_date"] > today)
    table = {"run": register, "assets": [row["asset"]], "latest": row["q05_date"]}
    vessels = {"windows": [row["q05_date"]], "mobilisation": 1}
    found = wc.run(campaign(table, as_of=today, campaigns=vessels)).summary
    assert found["assets"][0]["risk"] == pytest.approx(0.05, rel=0.02)
