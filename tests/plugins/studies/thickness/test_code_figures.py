"""Rates, lives and dates by API 570, and the assessment of anomalies. All are worked by hand."""

import datetime

import pytest

import wearcast as wc

DATED = "CML,Date,Wall [mm]\nA,2010-03-01,9\nA,2015-03-01,8\nB,2015-03-01,9\nB,2020-03-01,8.9\n"


def one(run):
    (asset,) = run.summary["assets"]
    return asset


@pytest.mark.parametrize(
    ("years", "walls", "least", "piping_class", "expected"),
    [
        ((0, 4, 10), (8.64, 8.38, 7.62), 5.08, 2, (0.102, 0.12667, 20.05, 10)),
        ((0, 10, 15), (12.7, 11.7, 10.7), 7.5, 1, (0.13333, 0.2, 16, 5)),
        ((0, 5, 10), (10, 9, 8.8), 6, 3, (0.12, 0.04, 23.33, 10)),
        ((0, 8, 12), (9.5, 9.3, 9.4), 5, None, (0.008333, -0.025, 528, 10)),
        ((0, 4, 6), (8, 6.8, 5.6), 5, 1, (0.4, 0.6, 1, 0.5)),
        ((0, 8, 12), (9.5, 9.3, 9.4), 5, 4, (0.008333, -0.025, 528, 264)),
        # A reading that confirms the last a week later does not hide the short-term rate.
        ((0, 10, 11.98, 12), (10, 9.9, 8.9, 8.9), 5, 1, (0.091667, 0.5, 7.8, 3.9)),
        # A clear loss within six months is a short-term rate; one within tolerance is not.
        ((0, 5, 5.25), (10, 9, 7), 6, 1, (0.571429, 8, 0.125, 0.0625)),
        ((0, 4.9, 5), (10, 9.1, 9), 6, 1, (0.2, 0.2, 15, 5)),
    ],
)
def test_rates_life_and_interval(study, years, walls, least, piping_class, expected):
    rows = "".join(f"{year},{wall}\n" for year, wall in zip(years, walls, strict=True))
    asset = one(study("Years,Wall [mm]\n" + rows, minimum=least, piping_class=piping_class))
    names = ("long_term_rate", "short_term_rate", "code_life", "interval")
    assert [asset[name] for name in names] == pytest.approx(expected, rel=2e-4)
    assert asset["recommended_interval"] <= asset["interval"]


def test_the_long_term_rate_starts_from_the_nominal_wall_only_with_its_date(study):
    text = "Nominal,Date,Wall [mm]\n10,2012-01-01,8.4\n10,2020-01-01,8\n"
    assert one(study(text, minimum=5))["long_term_rate"] == pytest.approx(0.05)
    asset = one(study(text, minimum=5, in_service="2000-01-01"))
    assert (asset["long_term_rate"], asset["age"]) == pytest.approx((0.1, 20))
    assert (asset["retirement_date"][:4], asset["next_inspection"]) in (
        ("2049", "2030-01-01"),
        ("2050", "2030-01-01"),
    )


def test_locations_rank_by_date_and_are_overdue_as_of_a_day(study):
    run = study(DATED, minimum=7)
    first, second = run.summary["assets"]
    assert (run.summary["as_of"], first["asset"], first["overdue"]) == ("2020-03-01", "A", True)
    assert (first["next_inspection"][:7], second["overdue"]) == ("2017-08", False)
    later = study(DATED, {"as_of": "2031-01-01"}, minimum=7).summary["assets"]
    assert [asset["overdue"] for asset in later] == [True, True]


def test_today_is_stored_with_the_run(study):
    run = study(DATED, {"as_of": "today"}, minimum=7)
    assert run.summary["as_of"] == str(datetime.date.today()) == str(run.inputs["as_of"])[:10]
    assert wc.run(run).summary["assets"] == run.summary["assets"]


def test_the_worst_point_governs_its_location_and_that_its_circuit(study):
    run = study(
        "Circuit,CML,Date,Top [mm],Bottom [mm]\n"
        "P,1,2012-01-01,7,10\nP,1,2020-01-01,6.9,8\nP,2,2012-01-01,9,9\nP,2,2020-01-01,8.8,8.9\n",
        minimum=6,
    )
    worst, (circuit,) = run.summary["assets"][0], run.summary["circuits"]
    assert (worst["point"], worst["level"], worst["code_life"]) == ("Bottom", 8, pytest.approx(8))
    assert (circuit["governing"], circuit["code_life"]) == ("P / 1", pytest.approx(8))


def test_a_wall_that_is_past_its_limit_or_has_none_is_never_safe(study):
    rows = "A,2010,9,\nA,2020,8,\nB,2010,6,5\nB,2020,5,5\nC,2010,9,5\nC,2020,9,5\nD,2020,0,5\n"
    assets = study("CML,Year,Wall [mm],t-min\n" + rows).summary["assets"]
    assert [(a["asset"], a["status"]) for a in assets[:2]] == [("B", "failed"), ("C", "ok")]
    assert {(a["status"], a["q50"]) for a in assets[2:]} == {("skipped", None)}
    assert (assets[1]["code_life"], assets[1]["next_inspection"]) == (None, "2030-01-01")


def test_the_minimum_may_be_the_pressure_design_thickness(study):
    text = "Tag,OD [mm],Design [MPa],Year,Wall [in]\nA,168.3,20,2010,0.6\nA,168.3,20,2020,0.55\n"
    limit = {"model": "asme-b31-3", "allowable_stress": "138 MPa"}
    limit |= {"outer_diameter": {"column": "OD"}, "pressure": {"column": "Design"}}
    run = study(text, {"threshold": limit})
    assert one(run)["minimum"] == pytest.approx(11.5274 / 25.4)
    assert wc.run(run).summary["assets"] == run.summary["assets"]


def test_each_anomaly_has_its_own_limit_pressure_and_repair_factor(study):
    """For the long one z = 100, so M = 6.5, and the unworn pipe holds 2 × 75 ksi / 64 / 1.39."""
    text = "Anomaly,Depth [%],Length [in]\nshort,55,1.5\nlong,48,30\nunsized,20,\n"
    limit = {"model": "modified-b31g", "outer_diameter": "24 in", "wall": "0.375 in"}
    limit |= {"pressure": "1100 psig", "yield_strength": "65000 psi", "safety_factor": 1.39}
    limit |= {"defect_length": {"column": "Length"}}
    run = study(text, {"threshold": limit}, time="2022-06-01", in_service="2000-06-01")
    long, short, unsized = run.summary["assets"]
    safe = 2343.75 / 1.39 * (1 - 0.85 * 0.48) / (1 - 0.85 * 0.48 / 6.5)
    assert (long["status"], long["minimum"]) == ("failed", pytest.approx(45.5, abs=0.05))
    assert long["safe_pressure"] == pytest.approx(safe * 6894.757)
    assert long["repair_factor"] == pytest.approx(1100 / safe)
    assert (short["minimum"], short["code_life"]) == pytest.approx((80, 10), rel=1e-3)
    assert unsized["status"] == "skipped"
    assert any("match anomalies between runs" in line for line in run.assumptions)


def test_a_limit_among_rows_in_several_units_needs_its_own(study):
    rows = "A,2010,10,mm,6,mm\nA,2020,8,mm,6,mm\nB,2010,0.4,in,0.25,in\nB,2020,0.3,in,0.25,in\n"
    bare = "".join(row[:-3] + "\n" for row in rows.splitlines())
    with pytest.raises(wc.InputError, match="'Tmin' has no unit"):
        study("CML,Year,Wall,Unit,Tmin\n" + bare)
    assets = study("CML,Year,Wall,Unit,Tmin,Tmin unit\n" + rows).summary["assets"]
    assert {a["asset"]: a["code_life"] for a in assets} == pytest.approx({"A": 10, "B": 5}, 1e-3)


def test_a_note_for_a_reading_and_an_unread_class_are_named(study):
    run = study("CML,Year,Wall [mm],Class\nA,2010,9,I\nA,2015,8,I\nA,2020,holed,I\n", minimum=5)
    assert any("no number" in line and "row 4" in line for line in run.warnings)
    assert any("'Class' is not used" in line for line in run.warnings)
