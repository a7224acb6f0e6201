import dataclasses
import json

import h5py
import numpy as np
import pytest

import wearcast as wc
from wearcast.store import hdf5
from wearcast.store.folder import store

ARRAYS = {
    "floats": np.array([np.nan, np.inf, -0.0, 5e-324]),
    "single": np.array(1.5),
    "grid/wide": np.arange(6000, dtype=np.float32).reshape(2, 3000),
    "grid/strided": np.arange(12).reshape(3, 4).T[::2],
    "grid/deeper/flags": np.array([True, False]),
    "many chunks": np.arange(300_000.0),
    "text/names": np.array(["007", "Ærø 井", "", " a/b "]),
    "text/one": np.array("år"),
    "text/blank": np.array(""),
    "text/none": np.array([], dtype=str),
    "empty": np.zeros((0, 3)),
    "dates": np.array(["2024-02-29T12:00:00.000001", "NaT", "1899-12-30"], "datetime64[us]"),
    "date": np.array("2024-02-29", "datetime64[us]"),
}


def test_a_stored_run_comes_back_the_same(run, tmp_path):
    stored = store(run, tmp_path)
    loaded = wc.load_run(stored.path)
    assert loaded.summary["run"] == str(stored.path)
    assert loaded.data_hash == run.data_hash
    for field in dataclasses.fields(wc.Run):
        np.testing.assert_equal(getattr(loaded, field.name), getattr(stored, field.name))


def test_every_kind_of_array_comes_back_the_same_and_in_order(run, tmp_path):
    units = {"results/floats": "µm", "results/single": "day"}
    loaded = wc.load_run(
        store(dataclasses.replace(run, results=ARRAYS, units=units), tmp_path).path
    )
    assert loaded.units == units
    assert [name for name in loaded.results if name.startswith("text/")] == list(ARRAYS)[6:10]
    for name, array in ARRAYS.items():
        np.testing.assert_array_equal(loaded.results[name], array, strict=array.dtype.kind != "U")
        assert loaded.results[name].shape == array.shape


def test_objects_are_never_stored(run, tmp_path):
    with pytest.raises(TypeError, match="results/odd should hold numbers, text or dates"):
        store(dataclasses.replace(run, results={"odd": np.array([None])}), tmp_path)
    assert not list(tmp_path.iterdir())


def test_plain_h5py_reads_all_of_a_run(run, tmp_path):
    with h5py.File(store(run, tmp_path).path) as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == (b"wearcast-run", 1)
        assert file.attrs["title"].decode() == "Ventiler på feltet"
        assert file.attrs["seed"] == 7
        assert file.attrs["data_sha256"].decode() == run.data_hash
        assert json.loads(file["study"][()])["degradation"]["trend"] == "linear"  # a default
        assert json.loads(file["warnings"][()]) == run.warnings
        versions = json.loads(file["versions"][()])
        assert versions["packages"]["numpy"] == np.__version__
        assert {"gamma", "fixed"} <= {plugin["name"] for plugin in versions["plugins"]}
        assert file["inputs/readings/level"].shape == (80,)
        assert file["results/params/rate"][()] == run.summary["params"]["rate"]
        assert file["results/assets/asset"].asstr()[0] == "A-0"
        life = file["results/assets/q50"]
        assert (life.attrs["unit"], life.fletcher32) == (b"day", True)
        assert life[0] == run.summary["assets"][0]["q50"]


def test_the_data_hash_follows_the_data_alone(fleet_study, run):
    study = fleet_study(threshold={"level": 12})
    assert wc.run(study).data_hash == run.data_hash
    study["data"]["table"]["wear"][-1] += 1e-9
    assert wc.run(study).data_hash != run.data_hash


def test_an_older_file_passes_through_each_later_migration_and_is_not_changed(
    run, tmp_path, monkeypatch
):
    path = store(run, tmp_path).path
    before = path.read_bytes()

    def renaming(old, new):
        return lambda entries: {name.replace(old, new): held for name, held in entries.items()}

    monkeypatch.setattr(hdf5.RUN, "version", 3)
    monkeypatch.setattr(
        hdf5.RUN, "migrations", {1: renaming("q50", "m"), 2: renaming("s/m", "s/mid")}
    )
    np.testing.assert_array_equal(
        wc.load_run(path).results["assets/mid"], run.results["assets/q50"]
    )
    assert path.read_bytes() == before


def test_each_earlier_version_has_its_migration():
    assert list(hdf5.RUN.migrations) == list(range(1, hdf5.RUN.version))


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_run_opens_while_plain_h5py_has_it_open(fleet_study, tmp_path, mode):
    stored = wc.run(fleet_study(2), tmp_path)
    with h5py.File(stored.path, mode):
        assert wc.load_run(stored.path).summary == stored.summary
