import warnings

import numpy as np
import pytest
from scipy import stats

import wearcast as wc

DATED = """tag;installed;removed;failed;records from
a;01.03.2010;01.03.2016;Yes;01.01.2012
b;15.06.2011;15.06.2020;yes;01.01.2012
c;20.01.2014;;no;01.01.2012
d;20.01.2015;20.01.2018;F;01.01.2012
"""
COLUMNS = {"time": "removed", "in_service": "installed", "until": "2024-01-20"}


def run(lifetime):
    asset = {
        "name": "x",
        "age": 0,
        "lifetime": lifetime,
        "costs": {"preventive": 1, "corrective": 9},
    }
    vessels = {"windows": [1], "mobilisation": 1}
    return wc.run(
        {"kind": "campaign", "discount_rate": 0.1, "campaigns": vessels, "asset": [asset]}
    )


def from_file(tmp_path, text, **keys):
    (tmp_path / "records.csv").write_text(text)
    return run({"file": tmp_path / "records.csv", "distribution": "exponential"} | keys)


def test_dates_become_ages_and_the_start_of_the_records_truncates_them(tmp_path):
    found = from_file(tmp_path, DATED, entry="records from", **COLUMNS)
    days = 1521 + 3088 + 3652 + 1096  # under observation
    assert found.summary["lifetimes"][0]["params"]["scale"] == pytest.approx(days / 365.25 / 3)
    assert "'records from' went unused" in from_file(tmp_path, DATED, **COLUMNS).warnings[0]


def test_columns_named_as_the_keys_are_found_and_their_units_converted(tmp_path):
    found = from_file(tmp_path, "Time [h],Failed,Count\n8766,1,2\n17532,0,5\n")
    assert found.summary["lifetimes"][0]["params"]["scale"] == pytest.approx(12 / 2)


def test_the_kaplan_meier_estimate_and_its_interval_are_scipys():
    rng = np.random.default_rng(0)
    time, failed = np.ceil(20 * rng.weibull(2, 40)), rng.random(40) < 0.7
    results = run({"table": {"time": np.r_[time, 99], "failed": np.r_[failed, False]}}).results
    curve = stats.ecdf(stats.CensoredData(time[failed], right=np.r_[time[~failed], 99])).sf
    ages = results["kaplan_meier/age"]
    with warnings.catch_warnings(action="ignore"):  # of ages before the first failure
        band = curve.confidence_interval(0.9, method="log-log")
    assert results["kaplan_meier/mean"] == pytest.approx(curve.evaluate(ages))
    assert results["kaplan_meier/q05"] == pytest.approx(band.low.evaluate(ages))


def test_late_entries_join_the_risk_set_when_they_enter():
    table = {"time": [2, 4, 5, 6], "failed": [1, 1, 0, 0], "entry": [0, 0, 3, 4]}
    assert run({"table": table}).results["kaplan_meier/mean"] == pytest.approx([1 / 2, 1 / 4])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("time,event\n1,1\n2,0\n", {}, "failed: is required: name one of the columns"),
        ("time,failed\n1,1\n2,maybe\n", {}, "row 3, column 'failed': 'maybe' does not say"),
        ("time,failed\n1,1\n-2,0\n", {}, "row 3, column 'time' is an age below zero"),
        ("time,failed\n1,0\n2,0\n", {}, "lifetime.prior: is required"),
        ("time,failed\n1,1\n2,0\n", {"scale": 3}, "scale: is fitted"),
        ("in_service,time,failed\n40000,42000,1\n", {}, "serial_dates: is required"),
        (DATED, {"time": "removed"}, "in_service: should name a column of dates"),
        (DATED, COLUMNS | {"until": None}, "until: is required"),
        (DATED.replace(";no;", ";yes;"), COLUMNS, "row 4.* a failure needs its date"),
    ],
)
def test_bad_records_are_refused_by_their_place(tmp_path, text, keys, message):
    with pytest.raises(wc.InputError, match=message):
        from_file(tmp_path, text, **keys)


def test_a_maintenance_study_takes_records_in_their_own_unit(tmp_path, no_figures):
    time = 1000 * stats.weibull_min(2.5).ppf((np.arange(400) + 0.5) / 400)
    np.savetxt(tmp_path / "ages.csv", time, "%.2f", header="age [h]", comments="")
    study = {
        "kind": "maintenance",
        "lifetime": {"file": tmp_path / "ages.csv", "distribution": "weibull"},
        "policy": {"model": "age-replacement", "age": "3 week"},
        "costs": {"preventive": 1, "corrective": 5},
    }
    found = wc.run(study, out=tmp_path, report=True)
    assert found.summary["time_unit"] == "hour"
    # Near the optimum of the true Weibull, 0.00346204 at an age of 493.
    assert found.summary["cost_rate"] == pytest.approx(0.00346204, rel=0.01)
    assert "Kaplan–Meier" in found.path.with_suffix(".html").read_text("utf-8")
