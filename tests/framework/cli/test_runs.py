import csv
import json

import pytest
from python_calamine import CalamineWorkbook

import wearcast as wc
from tests.fragile import Fragile


@pytest.fixture
def first(fleet_study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return wc.run(fleet_study(title="First"), "runs")


def test_the_list_is_oldest_first_and_names_what_it_cannot_open(command, first, fleet_study):
    second = wc.run(fleet_study(title="Second"), "runs")
    (first.path.parent / "cut.h5").write_bytes(first.path.read_bytes()[:999])
    listed = command("runs", "list", "--json").json
    assert [(line["id"], line["title"]) for line in listed["runs"]] == [
        (first.id, "First"),
        (second.id, "Second"),
    ]
    assert listed["warnings"] == ["runs/cut.h5 is truncated. Restore it from a copy"]
    shown = command("runs", "list", "runs")
    assert shown.status == 0
    assert shown.out.index(first.id) < shown.out.index(second.id) < shown.out.index("cut.h5")


def test_a_run_is_found_by_its_path_or_by_part_of_its_id(command, first, fleet_study):
    wc.run(fleet_study(), "runs")
    for name in (first.path, first.id, first.id[-8:]):
        assert command("runs", "show", name, "--json").json == first.summary
    assert "The most urgent asset" in command("runs", "show", first.id).out
    for name, fault in [("prognosis", "fits several runs"), ("none", "no run of that name")]:
        done = command("runs", "show", name, "--json")
        assert (done.status, done.out) == (2, "")
        assert fault in done.err


def test_compare_matches_assets_by_name(command, first, fleet_study):
    study = fleet_study(title="First", threshold={"level": 12})
    second = wc.run(study, "runs")
    found = command("runs", "compare", first.id, second.id, "--json").json
    assert (found["same_data"], found["same_numbers"], found["versions"]) == (True, False, [])
    assert found["study"] == [{"key": "threshold.level", "values": [10, 12]}]
    medians = [run.summary["assets"][3]["q50"] for run in (first, second)]
    assert {"key": "assets[A-3].q50", "values": medians} in found["summary"]
    assert "20 %" in command("runs", "compare", first.id, second.id).out

    study["data"]["table"] = {key: held[10:] for key, held in study["data"]["table"].items()}
    found = command("runs", "compare", first.id, wc.run(study, "runs").id, "--json").json
    changed = {change["key"]: change["values"] for change in found["summary"]}
    assert not found["same_data"]
    assert changed["assets[A-0].asset"] == ["A-0", None]
    assert "assets[A-1].level" not in changed


def test_export_takes_its_format_from_the_name_of_the_file(command, first, tmp_path):
    assert command("runs", "export", first.id, "--out", "life.csv").status == 0
    with open("life.csv", encoding="utf-8-sig") as file:
        medians = [float(row["q50 [day]"]) for row in csv.DictReader(file)]
    assert medians == [asset["q50"] for asset in first.summary["assets"]]
    assert command("runs", "export", first.id, "--out", "life.xlsx").status == 0
    book = CalamineWorkbook.from_path("life.xlsx")
    assert book.sheet_names == [*first.tables(), "run"]
    done = command("runs", "export", first.id, "--out", "new/life.JSON", "--json")
    assert done.json["file"] == str(tmp_path / "new" / "life.JSON")
    assert json.loads((tmp_path / "new" / "life.JSON").read_text())["summary"] == first.summary


def test_export_replaces_no_file(command, first):
    names = [
        command("runs", "export", first.id, "--table", table, "--json").json["file"]
        for table in ("assets", "band", "assets")
    ]
    assert names == [str(first.path).replace(".h5", end) for end in (".csv", "-2.csv", ".csv")]
    before = first.path.read_bytes()
    done = command("runs", "export", first.id, "--out", first.path)
    assert (done.status, "is never replaced" in done.err) == (2, True)
    assert first.path.read_bytes() == before


def test_a_mistyped_table_gets_a_suggestion(command, first):
    done = command("runs", "export", first.id, "--table", "asets")
    assert (done.status, "Did you mean 'assets'?" in done.err) == (2, True)


def test_a_report_from_the_file_is_the_one_that_the_run_wrote(
    command, fleet_study, tmp_path, no_figures
):
    run = wc.run(fleet_study(), tmp_path, report=True)
    done = command("runs", "report", run.path, "--out", tmp_path / "again.html", "--json")
    assert done.json["file"] == str(tmp_path / "again.html")
    assert (tmp_path / "again.html").read_bytes() == run.path.with_suffix(".html").read_bytes()


def test_a_rerun_needs_neither_the_study_file_nor_the_data(command, tmp_path, no_figures):
    original = command("demo", "eroding-bend", "--out", tmp_path, "--json").json
    for path in tmp_path.iterdir():
        if path.suffix != ".h5":
            path.unlink()
    again = command("runs", "rerun", original["run"], "--json").json
    assert again["run"] != original["run"]
    assert again | {"run": None} == original | {"run": None}
    assert "The numbers are exactly those of" in command("runs", "rerun", original["run"]).out


def test_a_run_of_a_plugin_that_is_gone_opens_but_cannot_run_again(
    command, fleet_study, tmp_path, no_figures
):
    registry = wc.Registry()
    registry.register(Fragile)
    run = wc.run(fleet_study(degradation="fragile"), tmp_path, registry=registry)
    assert command("runs", "show", run.path, "--json").json == run.summary
    for action in ("show", "export", "report"):
        assert command("runs", action, run.path).status == 0
    done = command("runs", "rerun", run.path)
    assert done.status == 2
    assert "cannot be run again: degradation.model: there is no degradation plugin" in done.err


def test_ctrl_c_ends_the_command_without_a_traceback(command, first, monkeypatch, tmp_path):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("wearcast.runner.reports.render", interrupt)
    done = command("runs", "rerun", first.id, "--out", "new")
    assert (done.status, done.out) == (130, "")
    assert done.err.startswith("Interrupted.")
    assert not (tmp_path / "new").exists()
