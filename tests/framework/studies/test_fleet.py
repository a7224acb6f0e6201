import contextlib
import multiprocessing
import os
import sys
import threading

import numpy as np
import pytest

import wearcast as wc
from tests.fragile import forecasts
from wearcast.cli.output import progress_bar
from wearcast.runner.reports import render
from wearcast.store.compare import same_numbers

FIRSTS = ["A-0", "A-10", "A-20", "A-30"]


def test_parts_give_the_numbers_of_the_whole(fleet_study, monkeypatch):
    whole = wc.run(fleet_study(25))
    monkeypatch.setattr("wearcast.studies.fleet.ASSETS_IN_A_PART", 7)
    parts = wc.run(fleet_study(25))
    for name in ("q05", "q50", "q95"):
        np.testing.assert_allclose(*(run.results[f"assets/{name}"] for run in (parts, whole)), 1e-9)


def test_a_bad_asset_is_reported_and_the_rest_go_on(fleet_study, with_fragile, small_parts):
    def run(*bad):
        study = fleet_study(25, degradation={"model": "fragile", "fails_on": bad})
        study["data"]["table"]["wear"][10:20] = np.nan
        return wc.run(study)

    sound, spoilt = run(), run("A-13", "A-24")
    for before, after in zip(sound.summary["assets"], spoilt.summary["assets"], strict=True):
        if after["asset"] in ("A-13", "A-24"):
            assert (after["status"], after["q05"], after["q50"]) == ("skipped", None, None)
            assert after["reason"] == "No forecast: FloatingPointError: overflow."
        else:
            assert after == pytest.approx(before)
    assert any("failed on 2 assets of 24. The first is 'A-13'" in w for w in spoilt.warnings)
    assert spoilt.summary["assets"][1]["status"] == "skipped"


def test_a_fleet_of_bad_assets_is_bad_input(fleet_study, with_fragile):
    with pytest.raises(wc.InputError, match=r"No asset could be forecast.*overflow"):
        wc.run(fleet_study(2, degradation={"model": "fragile", "fails_on": ["A-0", "A-1"]}))


def test_the_report_of_a_fleet_stays_small_and_ranked(fleet_study):
    run = wc.run(fleet_study(5000))
    page = render(run)
    assert len(page) < 500_000
    urgent = sorted(run.summary["assets"], key=lambda asset: asset["q05"])
    places = [page.find(f"<td>{urgent[rank]['asset']}</td>") for rank in (0, 1, 50, 4999)]
    assert 0 < places[0] < places[1] < places[2]
    assert places[3] == -1


def interrupt(study, out, after=2):
    def progress(stage, done, total):
        if (stage, done) == ("forecasting", after):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        wc.run(study, out, progress=progress)


@pytest.fixture
def logged(fleet_study, with_fragile, small_parts, log):
    return lambda **options: fleet_study(
        40, degradation={"model": "fragile", "log": log, "fails_on": ["A-3"], **options}
    )


def test_an_interrupted_run_resumes_without_redoing_finished_parts(logged, log, tmp_path):
    interrupt(logged(), tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [".unfinished"]
    assert list(forecasts(log)) == FIRSTS[:2]
    resumed = wc.run(logged(), tmp_path)
    assert forecasts(log) == {first: [os.getpid()] for first in FIRSTS}
    assert list(tmp_path.iterdir()) == [resumed.path]
    straight = wc.run(logged())
    assert same_numbers(resumed, straight)
    assert resumed.summary | {"run": None} == straight.summary


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_killed_run_resumes_too(logged, log, tmp_path):
    study = logged(kills_at="A-20", pause=0.25)
    child = multiprocessing.get_context("fork").Process(target=wc.run, args=(study, tmp_path))
    child.start()
    child.join(60)
    assert child.exitcode == -9
    wc.run(study, tmp_path)
    assert [len(forecasts(log)[first]) for first in FIRSTS] == [1, 1, 2, 1]


@pytest.mark.parametrize("change", ["data", "study", "damage"])
def test_parts_are_not_reused_after_a_change(logged, log, tmp_path, change):
    study = logged()
    interrupt(study, tmp_path)
    if change == "data":
        study["data"]["table"]["wear"][-1] += 0.1
    elif change == "study":
        study["threshold"] = {"level": 11}
    else:
        for part in tmp_path.rglob("*.part"):
            part.write_bytes(part.read_bytes()[:-9])
    wc.run(study, tmp_path)
    assert [len(forecasts(log)[first]) for first in FIRSTS] == [2, 2, 1, 1]


def test_a_terminal_shows_a_progress_bar(fleet_study, small_parts, monkeypatch):
    screen, line = pytest.importorskip("pty").openpty()
    shown = bytearray()

    def watch():
        with contextlib.suppress(OSError):  # which is how a closed terminal ends
            while chunk := os.read(screen, 4096):
                shown.extend(chunk)

    watcher = threading.Thread(target=watch)
    watcher.start()
    monkeypatch.setenv("TERM", "xterm")
    with open(line, "w", encoding="utf-8") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        with progress_bar() as progress:
            wc.run(fleet_study(30), progress=progress)
    watcher.join(10)
    os.close(screen)
    assert "forecasting" in shown.decode()
    assert "3/3" in shown.decode()


def test_there_is_no_bar_without_a_terminal(capsys):
    with progress_bar() as progress:
        assert progress is None
