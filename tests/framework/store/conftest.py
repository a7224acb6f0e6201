import tomllib
from importlib import metadata
from pathlib import Path

import pytest

import wearcast as wc
from wearcast import examples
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


@pytest.fixture(scope="session", params=kinds())
def of_each_kind(request, tmp_path_factory):
    """For each kind of study, the fullest of this version's run files.

    A kind that is newer than the last release has none yet, and runs its example.
    """
    paths = (FIXTURES / metadata.version("wearcast")).glob("*.h5")
    if found := [path for path in paths if read_heading(path)["kind"] == request.param]:
        return max(found, key=lambda path: path.stat().st_size)
    studies = sorted(Path(examples.__file__).parent.glob("*/*.toml"))
    own = [s for s in studies if tomllib.loads(s.read_text("utf-8"))["kind"] == request.param]
    assert own, f"there is no example of a {request.param} study"
    return wc.run(own[0], tmp_path_factory.mktemp("run")).path
