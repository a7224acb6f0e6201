import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import wearcast as wc
from tests import fragile
from wearcast.cli import main

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("the real data and reference values (../shared) are absent")
    return SHARED


@pytest.fixture(scope="session")
def fleet_study():
    """Makes a prognosis study of simulated readings in memory, given a number or asset names."""

    def make(assets=8, **changes):
        names = [f"A-{i}" for i in range(assets)] if isinstance(assets, int) else assets
        wear = np.random.default_rng(1).gamma(4, 0.1, (len(names), 10)).cumsum(axis=1)
        table = {
            "asset": np.repeat(names, 10),
            "time": np.tile(np.arange(10.0), len(names)),
            "wear": wear.ravel(),
        }
        return {
            "kind": "prognosis",
            "time_unit": "day",
            "data": {"table": table, "asset": "asset", "time": "time", "value": "wear"},
            "degradation": {"model": "gamma"},
            "threshold": {"level": 10},
        } | changes

    return make


@pytest.fixture
def command(capsys):
    """Runs the `wearcast` command in this process, and gives its status and what it printed."""

    def call(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        parsed = (
            json.loads(out, parse_constant=pytest.fail) if "--json" in arguments and out else None
        )
        return SimpleNamespace(status=stop.value.code, out=out, err=err, json=parsed)

    return call


@pytest.fixture
def with_fragile():
    """An active registry of this test's own, with the plugin `fragile`."""
    own = wc.Registry()
    own.register(fragile.Fragile)
    with own.active():
        yield own


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr("wearcast.studies.fleet.ASSETS_IN_A_PART", fragile.PART)


@pytest.fixture
def log(tmp_path_factory):
    return str(tmp_path_factory.mktemp("log"))


@pytest.fixture
def no_figures(monkeypatch):
    """Reports leave their figures out, which take most of their time."""
    monkeypatch.setattr("wearcast.report.html.as_image", lambda figure: "data:,")
