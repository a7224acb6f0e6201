"""The runs and saved processes of every release open, whole. `make fixtures` adds a release's."""

import json

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure

import wearcast as wc
from tests.fixtures import make_runs, processes
from wearcast.store import trees
from wearcast.store.container import parsed

SAVED = sorted(make_runs.HERE.glob("saved/*/*.h5"))
#: Later releases run on other processors, and may search for a quantile in another way.
ROUND_OFF = 1e-7
#: The thinning model samples its posterior again with new readings. Its draws may then differ.
SAMPLING = 0.15


def test_nothing_in_the_file_is_lost(released):
    run, names = wc.load_run(released), []
    with h5py.File(released) as file:
        assert run.summary == json.loads(file["summary"][()]) | {"run": str(released.resolve())}
        assert run.study == json.loads(file["study"][()])
        assert run.data_hash == file.attrs["data_sha256"].decode()
        # The fits are held as trees, so lay them out again to compare them with the file.
        fits = trees.as_entries("fits", run._fits)
        assert "fits" not in file or parsed(fits["fits"]) == json.loads(file["fits"][()])
        file.visit(names.append)
        for name in names:
            part, _, key = name.partition("/")
            if key and isinstance(dataset := file[name], h5py.Dataset):
                array = fits[name].array if part == "fits_arrays" else getattr(run, part)[key]
                stored = dataset.asstr()[()] if array.dtype.kind == "U" else dataset[()]
                np.testing.assert_array_equal(array, np.asarray(stored).astype(array.dtype))
                assert run.units.get(name, "") == dataset.attrs.get("unit", b"").decode()


def test_it_shows_and_exports_without_any_plugin(released, command, tmp_path, monkeypatch):
    # Each figure is drawn from the run, but not laid out, which is the slow part.
    monkeypatch.setattr("wearcast.report.html.as_image", lambda figure: figure.draw(Figure()))
    with wc.Registry(installed=False).active():
        assert wc.load_run(released).title in command("runs", "show", released).out
        for form in ("csv", "json"):
            assert (
                command("runs", "export", released, "--format", form, "--out", tmp_path).status == 0
            )
        assert command("runs", "report", released, "--out", tmp_path).status == 0
    assert "<img" in (tmp_path / f"{released.stem}.html").read_text("utf-8")


def test_its_study_runs_again_on_its_data(of_each_kind):
    original = wc.load_run(of_each_kind)
    again = wc.run(original)
    assert again.data_hash == original.data_hash
    assert again.summary.keys() >= original.summary.keys()
    assert again.results.keys() >= original.results.keys()


def check_saved(path):
    case = json.loads(path.with_suffix(".json").read_text("utf-8"))
    process = processes.loaded(path, case)
    found = processes.forecasts(process, case)
    for readings, expected in case["forecasts"].items():
        sampled = case["model"] == "thinning" and (readings == "new" or case["params"])
        np.testing.assert_allclose(found[readings], expected, SAMPLING if sampled else ROUND_OFF)
    assert len(process.ensemble()) == case["members"]


def check_reopened(path):
    """A run gives the lives of its summary, and its fit the forecasts that it gave then."""
    run = wc.load_run(path)
    expected = json.loads(path.with_suffix(".json").read_text("utf-8"))
    found = make_runs.answers(run)
    assert found.keys() == expected.keys()
    for name in expected:
        np.testing.assert_allclose(found[name], expected[name], ROUND_OFF, 1e-9, err_msg=name)


def test_what_each_release_saved_gives_the_forecasts_that_it_gave():
    for path in SAVED:
        check_saved(path)
    for path in make_runs.HERE.glob("runs/*/*.json"):
        check_reopened(path.with_suffix(".h5"))
    # 0.1.0 saved no process. Every later release has one of each kind.
    releases = {path.name for path in make_runs.HERE.glob("runs/*")} - {"0.1.0"}
    assert {path.parent.name for path in SAVED} == releases


def test_the_files_of_the_next_release_will_pass_those_checks(tmp_path):
    make_runs.store_process("gamma", tmp_path)
    make_runs.store_run("wall-thickness", tmp_path)
    check_saved(tmp_path / "gamma.h5")
    check_reopened(tmp_path / "wall-thickness.h5")
    other = processes.process_of(processes.CASES["gamma"] | {"options": {"trend": "power"}})
    other.save(tmp_path / "gamma.h5", overwrite=True)
    with pytest.raises(AssertionError):
        check_saved(tmp_path / "gamma.h5")
