"""The run files of every release open, whole. `make fixtures` adds those of a new one."""

import json

import h5py
import numpy as np
from matplotlib.figure import Figure

import wearcast as wc


def test_nothing_in_the_file_is_lost(released):
    run, names = wc.load_run(released), []
    with h5py.File(released) as file:
        assert run.summary == json.loads(file["summary"][()]) | {"run": str(released.resolve())}
        assert run.study == json.loads(file["study"][()])
        assert run.data_hash == file.attrs["data_sha256"].decode()
        file.visit(names.append)
        for name in names:
            part, _, key = name.partition("/")
            if key and isinstance(dataset := file[name], h5py.Dataset):
                array = getattr(run, part)[key]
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
