"""The example service, as a real server on 127.0.0.1 that this test starts and stops."""

import ast
import json
import os
import re
import subprocess
import sys
import urllib.error
import urllib.request
from pathlib import Path

import pytest

import wearcast as wc

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "service"
OLD = {"day": [0, 30, 60, 90, 120], "loss": [0.0, 0.4, 0.7, 1.3, 1.6]}
NEW = {"day": [0, 40, 80], "loss": [0.0, 0.6, 1.5]}


def study(table, **data):
    data = {"table": table, "time": "day", "value": "loss"} | data
    return {"time_unit": "day", "data": data, "threshold": {"level": 5}}


@pytest.fixture(scope="module")
def call(tmp_path_factory):
    command = [sys.executable, "-m", "uvicorn", "service:app", "--app-dir", EXAMPLE]
    command += ["--host", "127.0.0.1", "--port", "0", "--no-access-log"]
    settings = os.environ | {"SERVICE_DATA": str(tmp_path_factory.mktemp("service"))}
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def request(path, body=None):
        data = None if body is None else json.dumps(body).encode()
        asked = urllib.request.Request(address + path, data, {"Content-Type": "application/json"})
        try:
            reply = opener.open(asked, timeout=300)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            text, is_json = reply.read().decode(), "json" in reply.headers["Content-Type"]
            return reply.status, json.loads(text) if is_json else text

    with subprocess.Popen(command, env=settings, stderr=subprocess.PIPE, text=True) as server:
        try:
            lines = (re.search(r"http://127\.0\.0\.1:\d+", line) for line in server.stderr)
            address = next(filter(None, lines), [None])[0]
            assert address, "the server did not start"
            yield request
        finally:
            server.terminate()


def test_it_fits_saves_scores_and_reports(call):
    status, fit = call("/fits", study(OLD) | {"degradation": "gamma"})
    assert (status, fit["model"]) == (201, "gamma") and "run" not in fit
    status, score = call(f"/fits/{fit['id']}/scores?within=200", study(NEW))
    process = wc.degradation("gamma").fit(wc.Paths(*OLD.values()))
    life = process.forecast(wc.Paths(*NEW.values()), wc.threshold("fixed", level=5))[0]
    found = [score["assets"][0][key] for key in ("q05", "q50", "q95", "risk")]
    assert found == pytest.approx([*life.quantiles(), life.cdf(200)], rel=1e-9)
    status, page = call(score["report"])
    assert status == 200 and page.lower().startswith("<!doctype html") and "<img" in page


def test_bad_requests_get_plain_answers(call, tmp_path):
    (path := tmp_path / "readings.csv").write_text("day,loss\n0,0\n30,0.4\n60,0.7\n90,1.3\n")
    status, fault = call("/fits", study(None, file=str(path)))
    assert status == 422 and "files cannot be opened here" in fault["detail"]
    status, fault = call("/fits", study(OLD) | {"treshold": 1})
    assert status == 422 and "Did you mean 'threshold'" in fault["detail"]
    assert call("/fits/unknown/scores?within=1", study(NEW))[0] == 404
    assert [call(f"/reports/{name}")[0] for name in ("unknown", "a.b")] == [404, 422]


def test_it_uses_only_public_names():
    nodes = list(ast.walk(ast.parse((EXAMPLE / "service.py").read_text("utf-8"))))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [one.name for node in nodes if isinstance(node, ast.Import) for one in node.names]
    assert [name for name in modules if name.startswith("wearcast")] == ["wearcast"]
    dotted = [ast.unparse(node) for node in nodes if isinstance(node, ast.Attribute)]
    used = {name.split(".")[1] for name in dotted if name.startswith("wc.")}
    assert used <= {*wc.__all__, "__version__"}
