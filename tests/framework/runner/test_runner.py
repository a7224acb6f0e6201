"""`wc.run` as a host calls it."""

import json
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import polars as pl
import pytest

import wearcast as wc
from tests.fragile import Fragile
from wearcast.store.compare import same_numbers
from wearcast_kernels import threads


def records(columns):
    return np.rec.fromarrays(list(columns.values()), names=list(columns))


@pytest.mark.parametrize("form", [pd.DataFrame, pl.DataFrame, records])
def test_a_table_in_memory_needs_no_file(fleet_study, form, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    study = fleet_study()
    expected = wc.run(study)
    study["data"]["table"] = form(study["data"]["table"])
    run = wc.run(study)
    assert run.summary == expected.summary
    assert run.path is run.summary["run"] is None
    assert not list(tmp_path.iterdir())
    assert capsys.readouterr() == ("", "")


def test_a_run_does_not_change_when_the_hosts_arrays_do(fleet_study):
    study = fleet_study()
    run = wc.run(study)
    before = run.data_hash
    study["data"]["table"]["wear"][:] = 0
    assert run.data_hash == before


def test_results_convert_to_json_and_to_data_frames(fleet_study):
    run = wc.run(fleet_study())
    record = json.loads(run.to_json(), parse_constant=pytest.fail)
    assert record["summary"] == run.summary
    assert record["units"]["assets/q50"] == "day"
    medians = [asset["q50"] for asset in run.summary["assets"]]
    assert record["results"]["assets/q50"] == medians
    for frame in (pd.DataFrame, pl.DataFrame):
        frames = {name: frame(columns) for name, columns in run.tables().items()}
        assert list(frames["assets"]["q50"]) == medians


def test_a_run_pickles(fleet_study, tmp_path):
    run = wc.run(fleet_study(), tmp_path)
    np.testing.assert_equal(vars(pickle.loads(pickle.dumps(run))), vars(run))


def test_progress_counts_the_parts_in_the_calling_thread(fleet_study, small_parts):
    steps = []
    with ThreadPoolExecutor(2) as pool:
        wc.run(
            fleet_study(30),
            progress=lambda *step: steps.append((*step, threading.current_thread())),
            executor=pool,
        )
    assert steps[0][0] == "reading"
    assert [step[1:3] for step in steps if step[0] == "forecasting"] == [(n, 3) for n in range(4)]
    assert {step[3] for step in steps} == {threading.current_thread()}


@pytest.mark.parametrize("stage", ["reading", "fitting", "forecasting", "storing the run"])
def test_a_cancelled_run_stores_nothing(fleet_study, tmp_path, stage):
    cancel = threading.Event()
    with pytest.raises(wc.Cancelled, match=f"while {stage}"):
        wc.run(
            fleet_study(),
            tmp_path,
            cancel=cancel,
            progress=lambda now, *_: now == stage and cancel.set(),
        )
    assert not list(tmp_path.iterdir())


def test_a_hosts_registry_serves_its_run_alone(fleet_study):
    own = wc.Registry()
    own.register(Fragile)
    study = fleet_study(degradation={"model": "fragile"})
    run = wc.run(study, registry=own)
    assert "fragile" in [plugin["name"] for plugin in run.versions["plugins"]]
    with pytest.raises(wc.InputError, match="no degradation plugin named 'fragile'"):
        wc.run(study)
    with pytest.raises(wc.InputError, match="no degradation plugin named 'gamma'"):
        wc.run(fleet_study(), registry=wc.Registry(installed=False))


def test_threads_run_studies_at_once_without_mixing_them(fleet_study, tmp_path):
    studies = [fleet_study(threshold={"level": 10 + n}, seed=n) for n in range(3)]
    together = threading.Barrier(len(studies))

    def host(number):
        cancel = threading.Event()

        def progress(stage, done, total):
            if stage == "computing":
                together.wait(60)
                if number == 2:
                    cancel.set()

        return wc.run(studies[number], tmp_path, report=True, progress=progress, cancel=cancel)

    with ThreadPoolExecutor(len(studies)) as pool:
        *finished, cancelled = [pool.submit(host, number) for number in range(len(studies))]
    assert isinstance(cancelled.exception(), wc.Cancelled)
    for study, future in zip(studies, finished, strict=False):
        assert same_numbers(wc.load_run(future.result().path), wc.run(study))


def test_a_rerun_gives_the_same_numbers_on_any_number_of_threads(fleet_study, tmp_path, request):
    request.addfinalizer(lambda: threads.set_threads(None))
    threads.set_threads(1)
    first = wc.run(fleet_study(2100), tmp_path)
    threads.set_threads(3)
    again = wc.run(wc.load_run(first.path))
    np.testing.assert_equal(again.results, first.results)
    assert again.summary == first.summary | {"run": None}
    assert (again.study, again.sources) == (first.study, first.sources)
    assert again.data_hash == first.data_hash
    assert again.id != first.id


def test_a_rerun_with_other_numbers_says_what_has_changed(fleet_study):
    first = wc.run(fleet_study())
    first.results["assets/q50"][0] *= 1 + 1e-15
    first.versions["packages"]["numpy"] = "0.9"
    assert wc.run(first).warnings[-1] == (
        f"The numbers are not exactly those of run {first.id}. numpy 0.9 is now {np.__version__}."
    )


def test_what_is_no_study_is_refused(fleet_study):
    with pytest.raises(wc.InputError, match="a study is a file's path, a dict or a run"):
        wc.run([1])
    with pytest.raises(wc.InputError, match="executor must be"):
        wc.run(fleet_study(), executor="tcp")
    with pytest.raises(wc.InputError, match="a report needs a folder"):
        wc.run(fleet_study(), report=True)
