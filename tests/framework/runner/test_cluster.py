"""Runs on a real Dask cluster of worker processes, all of it on 127.0.0.1."""

import json
import logging
import os
import pickle
import socket
import sys
import types
from concurrent.futures import Executor

import distributed
import pytest

import wearcast as wc
from tests.fragile import Fragile, forecasts
from wearcast.runner import cluster, workers
from wearcast.store.compare import same_numbers


def start(folder, **options):
    return distributed.LocalCluster(
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
        local_directory=str(folder),
        **options,
    )


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    with start(tmp_path_factory.mktemp("dask"), n_workers=2, threads_per_worker=1) as started:
        yield started


@pytest.fixture
def study_file(fleet_study, tmp_path, no_figures):
    """Writes a study of 40 assets with this `[degradation]` table, and further lines."""

    def write(more="", **degradation):
        rows = zip(*fleet_study(40)["data"]["table"].values(), strict=True)
        lines = ["asset,time,wear", *(",".join(map(str, row)) for row in rows)]
        (tmp_path / "wear.csv").write_text("\n".join(lines))
        options = ", ".join(f"{key} = {json.dumps(value)}" for key, value in degradation.items())
        (tmp_path / "study.toml").write_text(
            f'kind = "prognosis"\ndegradation = {{ {options} }}\nthreshold = {{ level = 4.5 }}\n'
            f'data = {{ file = "wear.csv", asset = "asset", time = "time", value = "wear" }}\n'
            + more
        )
        return tmp_path / "study.toml"

    return write


def test_the_cluster_listens_on_loopback_alone(local):
    import psutil

    here = psutil.Process()
    listening = {
        connection.laddr.ip
        for process in (here, *here.children(recursive=True))
        if process.status() != psutil.STATUS_ZOMBIE
        for connection in process.net_connections()
        if connection.status == psutil.CONN_LISTEN
    }
    assert listening == {"127.0.0.1"}


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed_in_mid_run(
    local, command, study_file, with_fragile, small_parts, log, tmp_path
):
    study = study_file(
        "backtest = { at = [0.8] }", model="fragile", log=log, kills_at="A-20", fails_on=["A-7"]
    )
    done = command(
        "run", study, "--scheduler", local.scheduler_address, "--out", tmp_path, "--json"
    )
    assert (done.status, done.err) == (0, "")
    killed, rescuer = forecasts(log)["A-20"]
    assert len({killed, rescuer, os.getpid()}) == 3
    here = wc.run(study)
    assert same_numbers(wc.load_run(done.json["run"]), here)
    assert done.json | {"run": None} == here.summary
    assert here.summary["backtest"]["forecasts"] > 1


def test_a_worker_that_lacks_a_plugin_says_which(
    local, command, study_file, with_fragile, tmp_path, monkeypatch
):
    module = types.ModuleType("only_here")
    module.Rare = types.new_class(
        "Rare", (Fragile,), exec_body=lambda body: body.update(name="rare", __module__="only_here")
    )
    monkeypatch.setitem(sys.modules, "only_here", module)
    with_fragile.register(module.Rare)
    flags = "--scheduler", local.scheduler_address, "--out", tmp_path / "runs"
    done = command("run", study_file(model="rare"), *flags)
    assert done.status == 2
    assert "a worker lacks the degradation plugin 'rare' from 'only_here'" in done.err
    assert done.err.count("\n") == 1
    assert not (tmp_path / "runs").exists()
    assert command("run", study_file(model="gamma"), *flags).status == 0  # which does not need it


def test_a_cluster_without_the_package_is_named(local, monkeypatch):
    monkeypatch.setattr(cluster, "PACKAGE", "not-installed")
    fault = r"not installed on the scheduler at tcp://127\S+, tcp://127"
    with pytest.raises(wc.InputError, match=fault), cluster.connect(local.scheduler_address):
        pass


def test_a_part_that_kills_every_worker_stops_the_run(
    local, command, study_file, with_fragile, small_parts, log, tmp_path, monkeypatch
):
    monkeypatch.setattr(local.scheduler, "allowed_failures", 0)
    study = study_file(model="fragile", log=log, kills_at="A-20")
    done = command("run", study, "--scheduler", local.scheduler_address, "--out", tmp_path)
    assert (done.status, "brought down each worker" in done.err) == (2, True)


def test_a_lost_scheduler_is_named_and_the_finished_parts_are_kept(
    fleet_study, with_fragile, small_parts, log, tmp_path
):
    study = fleet_study(60, degradation={"model": "fragile", "log": log, "pause": 0.1})
    in_threads = {"processes": False, "protocol": "tcp://", "threads_per_worker": 1}
    with start(tmp_path, n_workers=1, **in_threads) as lost:

        def progress(stage, done, total):
            if (stage, done) == ("forecasting", 1):
                lost.close()

        with (
            pytest.raises(wc.InputError, match="was lost"),
            cluster.connect(lost.scheduler_address) as pool,
        ):
            wc.run(study, tmp_path, executor=pool, progress=progress)
    wc.run(study, tmp_path)
    assert len(forecasts(log)["A-0"]) == 1


def test_a_scheduler_that_cannot_be_reached_is_named(command, study_file, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "TIMEOUT", 0.3)
    with socket.socket() as reserved:  # bound, so no other program has it, but not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = command("run", study_file(), "--scheduler", address, "--out", tmp_path / "runs")
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith(f"Error: no Dask scheduler answered at {address} within 0.3 s")


def test_an_empty_address_is_refused(command, study_file):
    done = command("run", study_file(), "--scheduler", "")
    assert (done.status, "needs an address" in done.err) == (2, True)


def test_a_scheduler_without_workers_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "TIMEOUT", 1.5)
    with (
        start(tmp_path, n_workers=0) as empty,
        pytest.raises(wc.InputError, match="has no workers"),
        cluster.connect(empty.scheduler_address),
    ):
        pass


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(wc.InputError, match="pip install distributed"), cluster.connect(""):
        pass


class Posted(Executor):
    """An executor that pickles each task, as one with processes does, and then runs it here."""

    def __init__(self, on_arrival=lambda: None):
        self.on_arrival = on_arrival

    def submit(self, function, piece):
        sent = pickle.dumps(piece)
        self.on_arrival()
        return function(pickle.loads(sent))


@pytest.mark.parametrize("package", ["wearcast", "a-provider"])
def test_a_worker_with_another_version_is_refused(fleet_study, monkeypatch, package):
    class Hooks:
        @wc.hookimpl
        def wearcast_degradation_models(self):
            return [Fragile]

    registry, true = wc.Registry(), workers._version
    registry.add_provider(Hooks(), "a-provider", "2.0")
    there = Posted(
        lambda: monkeypatch.setattr(
            workers, "_version", lambda p: "0.0" if p == package else true(p)
        )
    )
    with pytest.raises(
        wc.PluginError, match=rf"a worker has .*{package}.* 0\.0, and this run uses"
    ):
        wc.run(fleet_study(degradation="fragile"), registry=registry, executor=there)


def test_a_plugin_that_cannot_be_sent_is_named(fleet_study):
    class Inner(Fragile):
        name = "inner"

    with pytest.raises(wc.PluginError, match=r"cannot be sent to a worker.*Inner"):
        wc.run(fleet_study(degradation=Inner()), executor=Posted())
