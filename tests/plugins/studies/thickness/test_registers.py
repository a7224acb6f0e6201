"""Registers as inspectors keep them, what is flagged in them, and what is handed on."""

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import wearcast as wc

PLAIN = "CML,Date,Wall [mm]\n1,2012-01-01,10\n1,2020-01-01,9\n"


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (PLAIN, {"minimum": "0.5 cm"}),
        (PLAIN, {"minimum": "50 %", "nominal": 10}),
        (PLAIN + "1,2020-01-01,9.3\n", {"minimum": 5}),
        (PLAIN + "2,2020-01-01,7\n", {"minimum": 5, "where": {"CML": 1}}),
        ("CML,Installed,Nominal,Date,Wall,t-min\n1,40909,10,2020-01-01,9,5\n", {}),
        ("CML,T-min,2012,2020\n1,5,10,9\n", {}),
        ("CML,Prev date,Prev,Date,Actual,Required\n1,2012-01-01,10,2020-01-01,9,5\n", {}),
        ("CML,Built,Date,Nominal,Reading,Corrosion allowance\n1,2012,2020-01-01,10,9,5\n", {}),
        ("Location,Year,Min thickness,Avg thickness\n1,2012,10,11\n1,2020,9,11\n", {"minimum": 5}),
        ("TML,Date,0°,90°,Mean wall,Tmin\n1,2012-01-01,10,10,10,5\n1,2020-01-01,9.8,9,9.4,5\n", {}),
        ("CML,Date,Wall,Next date,MAWT\n1,2012-01-01,10,2020-01-01,5\n,2020-01-01,9,,\n", {}),
        ("Tag,Age [month],Thickness,Loss [%],Limit\n1,0,10,0,5\n1,96,9,10,5\n", {}),
        ("Pit,WT [mm],Depth 2012 [%],Depth 2020 [%]\n1,10,0,10\n", {"minimum": "5 mm"}),
        (
            "Pit,Nom [mm],Local WT,Year,Depth [mm]\n1,10,9.9,2012,0\n1,10,9.8,2020,1\n",
            {"max_depth": "50 %"},
        ),
    ],
)
def test_every_layout_gives_the_same_code_life(study, text, keys):
    (asset,) = study(text, **keys).summary["assets"]
    assert (asset["asset"], asset["code_life"]) == ("1", pytest.approx(32))


def test_names_join_their_columns_and_circuits_stay_apart(study):
    rows = "".join(f"{u},C,1,{year},9\n" for u in "AB" for year in (2012, 2020))
    assets = study("Unit,Circuit,CML,Year,Wall\n" + rows, minimum=5).summary["assets"]
    assert {(a["asset"], a["circuit"]) for a in assets} == {
        ("A / C / 1", "A / C"),
        ("B / C / 1", "B / C"),
    }


@pytest.mark.parametrize(
    ("walls", "flag", "rate"),
    [
        ((10, 0, 9.6, 9.2), "zero reading on 2012-01-01", 0.8 / 12),
        ((10, 9.4, 9.1, 9.6), "wall grew by 0.5 mm on 2020-01-01", 0.4 / 12),
        ((8, 7, 10, 9.6), "probable replacement by 2016-01-01", 0.1),
        ((8, 7.5, 7, 10), "probable replacement, or a wrong reading", -2 / 12),
    ],
)
def test_what_to_measure_again_is_flagged(study, walls, flag, rate):
    run = study("CML,2008,2012,2016,2020\nA," + ",".join(map(str, walls)), minimum=5, unit="mm")
    (asset,) = run.summary["assets"]
    assert flag in asset["flags"]
    assert asset["long_term_rate"] == pytest.approx(rate)
    assert len(run.warnings) >= 1


def test_rows_of_one_circuit_are_not_taken_for_repeats(study):
    rows = "\nC,1,10,9\nC,2,8,7.5\n"
    assets = study("Circuit,Stelle,2012,2020" + rows, minimum=5).summary["assets"]
    assert {asset["asset"] for asset in assets} == {"C / 1", "C / 2"}
    with pytest.raises(wc.InputError, match="--asset"):
        study("Circuit,2012,2020\nC,10,9\nC,8,7.5\n", minimum=5)


def test_a_limit_column_is_not_overruled_in_silence(study):
    run = study("CML,Year,Wall [mm],t-min\n1,2012,10,8\n1,2020,9,8\n", minimum=2)
    assert "'t-min' looks like a limit" in run.warnings[0]


@pytest.mark.parametrize(
    ("text", "flags", "message", "remedy"),
    [
        (PLAIN, [], "--minimum", ["--minimum", 5]),
        (
            "CML,Year,Wall\n1,2020,9\n",
            ["--minimum", 5],
            "--in-service",
            ["--in-service", 2000, "--nominal", 10],
        ),
        ("Pit,Depth [%],Laid\n1,30,2000\n", [], "--time", ["--time", "2020-01-01"]),
        (
            "Pit,Year,Depth\n1,2010,0.2\n1,2020,0.3\n",
            [],
            "--unit",
            ["--unit", "in", "--max-depth", 0.4],
        ),
        ("Pit,Year,Depth [%]\n1,2010,20\n1,2020,30\n", ["--minimum", 40], "--max-depth", None),
        (
            "Tag,Year,Value\n1,2010,1\n1,2020,3\n",
            ["--minimum", 8],
            "--depth",
            ["--depth", "Value", "--unit", "mm", "--nominal", 12],
        ),
        ("CML,Date,Wall\n1,2012-01-01,10\n1,,9\n", ["--minimum", 5], "row 3, column 'Date'", None),
        ("Line,t-min,Thickness\nL,2,7.9\nL,3,7.1\n", [], "dates of the readings", None),
        (PLAIN, ["--minimum", "5 kg"], "--minimum: 'kg'", None),
    ],
)
def test_bad_input_gets_advice_that_works(
    command, tmp_path, short_chains, no_figures, text, flags, message, remedy
):
    (file := tmp_path / "a.csv").write_text(text)
    refused = command("thickness", file, *flags, "--out", tmp_path)
    assert (refused.status, message in refused.err) == (2, True)
    if remedy:
        assert command("thickness", file, *flags, *remedy, "--out", tmp_path).status == 0


def test_the_report_draws_points_and_locations_without_a_limit(command, tmp_path, short_chains):
    (file := tmp_path / "a.csv").write_text("CML,Age,A,B,t-min\n1,0,9,9,5\n1,5,9,0,5\n2,5,8,7,\n")
    run = command("thickness", file, "--out", tmp_path, "--json").json["run"]
    assert wc.load_run(run).path.with_suffix(".html").read_text("utf-8").count("<img") == 1


def test_the_demo_finds_what_was_put_in_and_exports_a_work_list(command, tmp_path, no_figures):
    summary = command("demo", "thickness", "--out", tmp_path, "--json").json
    assets = {asset["asset"]: asset for asset in summary["assets"]}
    assert {"PW-101 / 9", "HC-204 / 7"} <= {name for name in assets if assets[name]["overdue"]}
    assert all("suspect survey" in assets[f"FG-310 / {i}"]["flags"] for i in range(1, 13))
    assert all(a["recommended_inspection"] <= a["next_inspection"] for a in assets.values())

    run = wc.load_run(summary["run"])
    row = run.results["lives/asset"][5]
    time, cdf = run.results["lives/time"][5], run.results["lives/cdf"][5]
    assert np.interp(run.results["assets/q50"][row], time, cdf) == pytest.approx(0.5, abs=0.02)
    page = run.path.with_suffix(".html").read_text("utf-8")
    assert page.index("overdue") < page.index("Circuit PW-101") < page.index("Circuit FG-310")

    command("runs", "export", run.path, "--out", tmp_path / "list.xlsx")
    header, first = (
        CalamineWorkbook.from_path(tmp_path / "list.xlsx").get_sheet_by_index(0).to_python()[:2]
    )
    listed, urgent = dict(zip(header, first, strict=True)), summary["assets"][0]
    assert (listed["asset"], listed["action"]) == (urgent["asset"], "inspect now")
    assert str(listed["recommended_inspection"]) == urgent["recommended_inspection"]


def test_neither_of_two_minimum_walls_is_ignored(study):
    text = "CML,Date,Thickness [mm],Tmin pressure [mm],Tmin structural [mm]\n"
    text += "A,2015-01-01,10,6,3\nA,2020-01-01,9,6,3\n"
    with pytest.raises(wc.InputError, match=r"Tmin pressure.*Tmin structural.*the greatest"):
        study(text)
    run = study(text, minimum="Tmin pressure [mm]")
    assert run.summary["assets"][0]["code_life"] == pytest.approx(3 / 0.2, rel=1e-3)
    assert "Tmin structural" in str(run.summary["warnings"])


def test_small_depths_with_no_unit_are_not_held_to_a_limit_that_is_a_percentage(study):
    with pytest.raises(wc.InputError, match="no unit"):
        study("Anomaly,Date,Depth\nA,2015-01-01,0.2\nA,2020-01-01,0.7\n", max_depth=80)
