"""Which rows count, in which units, and how old the valve is."""

import datetime

import numpy as np
import pytest

import wearcast as wc
from tests.plugins.studies.choke.simulated import CURVE, production, study

DAY = datetime.date(2023, 1, 1)


def day(number):
    return DAY + datetime.timedelta(number)


def healthy(days=100):
    return production(days, wear=np.zeros(days), noise=0.002)[0]


def answer(*arguments, **tables):
    return wc.run(study(*arguments, degradation="wiener", **tables)).summary["assets"][0]


def cvs(*arguments, **tables):
    return wc.run(study(*arguments, **tables)).results["readings/cv"]


def test_rows_are_left_out_by_reason_and_age_is_operating_time():
    columns = healthy()
    columns["hours"][10:15] = 0
    columns["hours"][[20, 21, 22]] = 6, 25, 40
    columns["water"][30], columns["pressure_drop"][31], columns["opening"][32] = -5, 500, np.nan
    columns["opening"][[40, 50, 51]] = 80
    columns["opening"][60:63] += 12  # three days are a setting, not a spike
    columns = {name: np.append(held, held[0]) for name, held in columns.items()}
    found = answer(columns, {"exclude": [{"since": day(70), "until": day(73)}]})
    assert found["left_out"] == {
        "repeated row": 1,
        "shut in": 5,
        "impossible hours": 1,
        "part day": 1,
        "excluded by the study": 4,
        "negative rate": 1,
        "pressure drop above the upstream pressure": 1,
        "missing value": 1,
        "opening spike": 3,
    }
    assert found["readings"] == 101 - 18
    assert found["age"] == pytest.approx(100 - 5 - 18 / 24 + 1 / 24)


def test_losing_a_third_of_the_rows_gets_a_warning():
    columns = healthy()
    columns["water"][::2] = np.nan
    assert any("Only 50 of 100 rows" in warning for warning in wc.run(study(columns)).warnings)


def test_without_hours_a_day_without_flow_adds_no_age():
    columns = healthy()
    for phase in ("oil", "gas", "water"):
        columns[phase][10:30] = 0
    assert answer(columns, {"hours_open": None})["age"] == 99 - 20


def test_single_days_a_week_apart_stand_for_the_week():
    assert answer({k: held[::7] for k, held in healthy(141).items()})["age"] == 141


def test_monthly_volumes_give_the_same_cv():
    daily = {name: held[:24] for name, held in healthy().items()}
    months = np.arange("2023-01", "2025-02", dtype="M8[M]").astype("M8[D]")
    days = np.diff(months).astype(float)
    monthly = daily | {k: daily[k] * days for k in ("hours", "oil", "gas", "water")}
    np.testing.assert_allclose(cvs(monthly | {"date": months[:-1]}), cvs(daily, {"spike": 99}))


def test_a_volume_counts_over_the_hours_open():
    whole = healthy()
    half = whole | {name: whole[name] / 2 for name in ("hours", "oil", "gas", "water")}
    np.testing.assert_allclose(cvs(half, {"min_uptime": 0.4}), cvs(whole))


def test_other_units_give_the_same_cv():
    columns = healthy()
    other = {
        "oil": (columns["oil"] / 0.158987294928, "bbl/d"),
        "water": (columns["water"] / 24, "m3/h"),
        "gas": (columns["gas"] * 273.15 / 288.15, "Nm3/d"),
        "upstream_pressure": (columns["upstream_pressure"] - 1.01325, "barg"),
        "downstream_pressure": (
            (columns["upstream_pressure"] - columns["pressure_drop"]) * 100,
            "kPaa",
        ),
        "temperature": (columns["temperature"] * 1.8 + 32, "degF"),
    }
    keys = {name: {"column": name, "unit": unit} for name, (_, unit) in other.items()}
    changed = columns | {name: values for name, (values, _) in other.items()}
    np.testing.assert_allclose(cvs(changed, keys | {"pressure_drop": None}), cvs(columns))


def test_a_pressure_drop_headed_barg_gains_no_atmosphere():
    keys = {"pressure_drop": {"column": "pressure_drop", "unit": "barg"}}
    np.testing.assert_allclose(cvs(healthy(), keys), cvs(healthy()))


def test_a_pressure_without_a_datum_gets_a_warning():
    keys = {"upstream_pressure": {"column": "upstream_pressure", "unit": "bar"}}
    assert any("taken as absolute" in w for w in wc.run(study(healthy(), keys)).warnings)


def test_a_ready_column_of_kv_becomes_cv():
    columns = {"t": np.arange(20), "k": np.full(20, 10.0)}
    data = {"table": columns, "time": "t", "cv": {"column": "k", "unit": "Kv"}}
    run = wc.run({"kind": "choke", "data": data, "threshold": {"level": 5}})
    assert run.results["readings/cv"] == pytest.approx(11.561, abs=1e-3)
    assert run.summary["assets"][0]["status"] == "no-trend"


def test_the_vendors_curve_is_monotone_and_never_extrapolated():
    columns = healthy()
    columns["opening"][80:] = 61
    curve = {"opening": [0, 30, 32, 60], "cv": [0, 28, 60, 61]}  # a cubic spline would overshoot
    run = wc.run(study(columns, valve={"curve": curve}))
    assert run.summary["assets"][0]["left_out"]["opening outside the vendor's curve"] == 20
    assert any("never extrapolated" in warning for warning in run.warnings)
    assert (np.diff(run.results["baseline/cv"]) >= 0).all()


def test_a_curve_can_come_from_a_file(tmp_path):
    lines = [f"{h},{cv / 1.1560992283536566}" for h, cv in zip(*CURVE.values(), strict=True)]
    (tmp_path / "trim.csv").write_text("\n".join(["travel,Kv", *lines]))
    curve = {"file": str(tmp_path / "trim.csv"), "opening": "travel", "cv": "Kv"}
    found = answer(healthy(), valve={"curve": curve, "choked_pressure_ratio": 0.7})
    assert found["level"] == pytest.approx(answer(healthy())["level"], abs=1e-6)


def test_a_replacement_is_flagged_until_it_is_known_and_then_starts_a_new_life():
    columns, _ = production(300, wear=0.05 * (np.arange(300) % 200), noise=0.005)
    assert answer(columns)["possible_replacements"] == [str(day(200))]
    known = answer(columns, valve={"curve": CURVE, "replaced": [day(200), day(900)]})
    assert (known["age"], known["possible_replacements"]) == (100, [])
    assert known["left_out"]["before the last replacement"] == 200
    assert known["level"] == pytest.approx(4.95, abs=0.4)


def test_a_dip_that_passes_is_no_replacement():
    wear = np.where((np.arange(300) > 150) & (np.arange(300) < 170), 0.0, 8.0)
    assert answer(production(300, wear=wear, noise=0.005)[0])["possible_replacements"] == []


@pytest.mark.parametrize(
    ("data", "tables", "message"),
    [
        ({"gas": {"column": "gas", "unit": "m3"}}, {}, "data.gas: must be a standard volume"),
        ({"pressure_drop": "pressure_drop"}, {}, "data.pressure_drop: needs its unit"),
        ({"temperature": None}, {}, "data.temperature: is required"),
        ({"opening": None}, {}, "data.opening: is required"),
        ({"exclude": [{"since": 5}]}, {}, "data.exclude: should be a date"),
        ({"exclude": [{"since": DAY, "asset": "B"}]}, {}, "no asset 'B'"),
        ({"exclude": [{"since": day(3)}]}, {}, "excluded by the study: 97"),
        ({}, {"fluid": {}}, "fluid.oil_density: is required"),
        ({}, {"valve": {"curve": {"opening": [0, 50, 99], "cv": [0, 9, 8]}}}, "never falling"),
        ({}, {"valve": {"curve": {"opening": [0, 50], "cv": [0]}}}, "valve.curve"),
        ({}, {"valves": {"B": {}}}, "no asset 'B'"),
        ({}, {"soft_sensor": {}}, "well_tests: is required"),
        ({}, {"threshold": {"level": -3}}, "must be positive"),
    ],
)
def test_a_faulty_study_is_refused_by_its_key(data, tables, message):
    with pytest.raises(wc.InputError, match=message):
        answer(healthy(), data, **tables)


def test_an_opening_that_may_be_a_fraction_needs_its_unit():
    columns = healthy()
    fractions = columns | {"opening": columns["opening"] / 100}
    with pytest.raises(wc.InputError, match="never above 1"):
        answer(fractions)
    found = answer(fractions, {"opening": {"column": "opening", "unit": "1"}})
    assert found["level"] == pytest.approx(answer(columns)["level"])


def test_two_wells_without_an_asset_column_are_refused():
    columns = healthy()
    columns["date"][50:] = columns["date"][:50]
    with pytest.raises(wc.InputError, match="name the asset column"):
        answer(columns)
