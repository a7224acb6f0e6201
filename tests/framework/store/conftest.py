from importlib import metadata
from pathlib import Path

import pytest

import wearcast as wc
from wearcast.runner.kinds import kinds
from wearcast.store.hdf5 import read_heading

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures" / "runs"


@pytest.fixture(scope="session")
def run(fleet_study):
    return wc.run(fleet_study(title="Ventiler på feltet", seed=7))


@pytest.fixture(params=sorted(FIXTURES.glob("*/*.h5")), ids=lambda p: f"{p.parent.name}-{p.stem}")
def released(request):
    """Each run file that `make fixtures` has stored, for any release."""
    return request.param


@pytest.fixture(params=kinds())
def of_each_kind(request):
    """For each kind of study, the fullest of this version's run files."""
    paths = (FIXTURES / metadata.version("wearcast")).glob("*.h5")
    found = [path for path in paths if read_heading(path)["kind"] == request.param]
    assert found, f"there is no {request.param} run of this version: make fixtures"
    return max(found, key=lambda path: path.stat().st_size)
