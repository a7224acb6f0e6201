"""The folder of data. Downloads come from a server that the test starts, and from nowhere else."""

import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

import wearcast as wc
from benchmarks import cli, data


@pytest.fixture(autouse=True)
def own_folder(monkeypatch, tmp_path):
    monkeypatch.setenv(data.VARIABLE, str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def server(monkeypatch):
    """Serves `files` by their paths, and records what was `asked`."""
    pytest.importorskip("pooch")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            local.asked.append(self.path)
            self.send_response(200 if self.path in local.files else 404)
            self.end_headers()
            self.wfile.write(local.files.get(self.path, b""))

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as local:
        local.files, local.asked, local.url = {}, [], f"http://127.0.0.1:{local.server_port}"
        monkeypatch.setattr(data, "HOST", local.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=local.serve_forever, args=[0.01], daemon=True).start()
        yield local
        local.shutdown()


@pytest.fixture
def stand_ins(server, monkeypatch):
    for name, source in data.SOURCES.items():
        server.files[f"/{source.origin}/{source.file}"] = name.encode()
        stand_in = source._replace(sha256=hashlib.sha256(name.encode()).hexdigest())
        monkeypatch.setitem(data.SOURCES, name, stand_in)


def download(server, *more):
    return cli.main(["download", "--mirror", server.url, *more])


def test_each_file_is_fetched_once_and_credited(server, stand_ins, capsys):
    assert download(server) == download(server) == 0
    assert len(server.asked) == 4
    assert data.find("laser", "GaAsLaser.txt").read_text() == "laser"
    assert "VirklerData.csv (Virkler et al.; CC0)" in capsys.readouterr().out


@pytest.mark.parametrize(("content", "message"), [(b"changed", "does not match"), (None, "404")])
def test_a_wrong_or_absent_file_is_not_kept(server, stand_ins, content, message, capsys, tmp_path):
    server.files = dict.fromkeys(server.files, content) if content else {}
    assert download(server, "--data", "other") == 2
    assert message in capsys.readouterr().err
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_an_edited_file_is_not_overwritten(server, stand_ins, capsys):
    download(server)
    data.find("laser", "GaAsLaser.txt").write_text("edited")
    assert download(server) == 2
    assert "differs from the published file" in capsys.readouterr().err
    assert data.find("laser", "GaAsLaser.txt").read_text() == "edited"


def test_the_hashes_are_those_of_the_real_files(server, shared):
    for name, source in data.SOURCES.items():
        content = (shared / "data" / name / source.file).read_bytes()
        server.files[f"/{source.origin}/{source.file}"] = content
    assert download(server) == 0


def cases(capsys, *arguments):
    cli.main([*arguments, "--json"])
    return {
        case["name"].partition(":")[0]: case
        for case in json.loads(capsys.readouterr().out)["cases"]
    }


def test_without_data_only_the_real_sets_are_skipped(capsys):
    found = cases(capsys, "--plugin", "wiener", "quality", "--quick")
    assert found["plugin-on-own-simulation"]["status"] == "ok"
    assert "python -m benchmarks download" in found["plugin-on-public-sets"]["reason"]


def test_any_folder_of_tables_is_backtested(tmp_path, capsys):
    process = wc.degradation("gamma").with_params(coefficient=9, rate=9)
    paths, folder = process.simulate(np.arange(13), 4, seed=0), tmp_path / "mine"
    folder.mkdir()
    for name, header, level in [
        ("a", "asset,time,wall", 20 - paths.value),
        ("b", "p,q,r", paths.value),
    ]:
        rows = np.c_[paths.owner, paths.time, level]
        np.savetxt(folder / f"{name}.csv", rows, "%g", ",", header=header, comments="")
    (folder / "c.txt").write_text("Notes.")
    (folder / "index.csv").write_text("Name; Level;asset;time;value\n\nb;9 ;p;q;r\n")
    found = cases(capsys, "--plugin", "wiener", "plugin-on-tables", "--data", "mine")
    figures = {one["name"]: one["value"] for one in found["plugin-on-tables"]["figures"]}
    direct = wc.backtest(wc.degradation("wiener"), paths, wc.threshold("fixed", level=9), at=0.5)
    assert figures["b.csv: loss"] == pytest.approx(direct.pinball_loss, rel=1e-3)
    assert "a.csv: coverage of 3" in figures
    assert any(name.startswith("c.txt: not scored") for name in figures)
