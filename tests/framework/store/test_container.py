"""Run files that are damaged, foreign, or made to reach outside themselves."""

import dataclasses
import tracemalloc
import zlib

import h5py
import numpy as np
import pytest

import wearcast as wc
from wearcast.store import container
from wearcast.store.folder import list_runs, store


@pytest.fixture
def path(run, tmp_path):
    return store(run, tmp_path).path


@pytest.fixture
def other(tmp_path):
    with h5py.File(tmp_path / "other.hdf", "w") as file:
        file["x"] = np.arange(8.0)
    return str(tmp_path / "other.hdf")


def refused(path, message):
    """The file is refused by name, in a few megabytes."""
    tracemalloc.start()
    try:
        with pytest.raises(wc.InputError, match=message) as error:
            wc.load_run(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    assert path.name in str(error.value)


def test_a_truncated_foreign_or_newer_file_is_named_and_the_list_carries_on(path, tmp_path):
    whole = path.read_bytes()
    (tmp_path / "cut.h5").write_bytes(whole[:-1])
    (tmp_path / "empty.h5").touch()
    (tmp_path / "folder.h5").mkdir()
    (tmp_path / "newer.h5").write_bytes(whole)
    with h5py.File(tmp_path / "newer.h5", "r+") as file:
        file.attrs["format_version"] = 99
    with h5py.File(tmp_path / "theirs.h5", "w") as file:
        file.attrs["format"] = [1, 2]
    faults = {
        "cut": "is truncated",
        "empty": "not an HDF5 file",
        "folder": "is not a file",
        "newer": "format version is 99",
        "theirs": "is an HDF5 file, but not a wearcast run",
    }
    runs, problems = list_runs(tmp_path)
    assert [line["run"] for line in runs] == [str(path)]
    for (name, fault), problem in zip(faults.items(), problems, strict=True):
        assert f"{name}.h5" in problem
        assert fault in problem
        refused(tmp_path / f"{name}.h5", fault)
    refused(tmp_path / "absent.h5", "does not exist")


def test_a_flipped_bit_is_refused_or_changes_nothing(run, path):
    whole, refusals = path.read_bytes(), 0
    places = np.random.default_rng(0).integers(len(whole), size=40)
    for place in places:
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :])
        try:
            loaded = wc.load_run(path)
        except wc.InputError:
            refusals += 1
        else:  # the bit was in unused space
            loaded = dataclasses.replace(loaded, summary=loaded.summary | {"run": None}, path=None)
            np.testing.assert_equal(vars(loaded), vars(run))
    assert refusals > len(places) / 2


@pytest.mark.parametrize(
    "edit",
    [
        lambda file: file["results/assets/q50"].write_direct(np.ones(8)),
        lambda file: file["results/params/rate"].write_direct(np.array(1.0)),
        lambda file: file["results/assets/q50"].attrs.create("unit", np.bytes_("year")),
        lambda file: file.pop("results/threshold"),
    ],
)
def test_an_edited_run_does_not_pass_for_the_original(path, edit):
    with h5py.File(path, "r+") as file:
        edit(file)
    refused(path, "was changed after it was written")


@pytest.mark.parametrize("place", ["summary", "inputs", "results/assets/q50"])
@pytest.mark.parametrize("external", [True, False])
def test_no_link_is_followed(path, other, place, external):
    with h5py.File(path, "r+") as file:
        del file[place]
        file[place] = h5py.ExternalLink(other, "/x") if external else h5py.SoftLink("/study")
    refused(path, "links are never followed")


def test_external_storage_is_not_read(path, other):
    with h5py.File(path, "r+") as file:
        file.create_dataset("results/x", (8,), "u1", external=[(other, 0, 8)])
    refused(path, "in another file")


def test_a_virtual_dataset_is_not_read(path, other):
    layout = h5py.VirtualLayout((8,), "f8")
    layout[:] = h5py.VirtualSource(other, "x", (8,))
    with h5py.File(path, "r+") as file:
        file.create_virtual_dataset("results/x", layout)
    refused(path, "in another file")


@pytest.mark.parametrize(
    "form",
    [
        {"data": np.arange(9.0), "compression": "lzf"},
        {"data": np.arange(9.0), "compression": 32015, "allow_unknown_filter": True},
        {"data": ["text of any length"]},
        {"data": np.void(b"opaque")},
        {"data": h5py.Empty("f8")},
        {"shape": (2,), "dtype": h5py.ref_dtype},
    ],
)
def test_only_the_forms_that_are_written_are_read(path, form):
    with h5py.File(path, "r+") as file:
        file.create_dataset("results/x", **form)
    refused(path, "in a form that wearcast does not write")


@pytest.mark.parametrize(
    ("form", "fault"),
    [
        ({"shape": (10**6, 10**6), "chunks": (100, 100)}, "limit of 4 GB"),
        ({"shape": (10**7,), "chunks": (1,)}, "limit of 4 GB"),
        ({"shape": (1,), "maxshape": (None,), "chunks": (10**8,)}, "larger than the array"),
        ({"shape": (10**8,), "chunks": (10**5,)}, "is damaged"),
        ({"shape": (10**8,)}, "is damaged"),
    ],
)
def test_a_small_file_cannot_claim_much_memory(path, form, fault):
    with h5py.File(path, "r+") as file:
        file.create_dataset("results/x", dtype="f8", **form)
    refused(path, fault)


def test_a_chunk_cannot_inflate_past_its_size(path):
    with h5py.File(path, "r+") as file:
        filters = {"compression": "gzip", "shuffle": True, "fletcher32": True}
        dataset = file.create_dataset("results/x", (10**4,), "f8", chunks=(10**4,), **filters)
        dataset.id.write_direct_chunk((0,), zlib.compress(bytes(50 * 10**6)) + bytes(4))
    refused(path, "is damaged")


def test_groups_cannot_nest_without_end(path):
    with h5py.File(path, "r+") as file:
        file["results/again"] = file["results"]
    refused(path, "deeper than the limit of 8")


def test_a_document_cannot_nest_without_end(run, tmp_path):
    deep = []
    for _ in range(250):
        deep = [deep]
    refused(store(dataclasses.replace(run, sources=deep), tmp_path).path, "is damaged")


def test_a_document_must_hold_what_every_run_has(run, tmp_path):
    refused(store(dataclasses.replace(run, versions={"packages": 1}), tmp_path).path, "is damaged")


def test_a_file_past_the_size_limit_is_not_opened(path):
    with path.open("r+b") as file:
        file.truncate(container.MAX_BYTES + 1)  # sparse, so it takes no room
    refused(path, "larger than the limit of 4 GB")
    path.unlink()


@pytest.mark.parametrize("limit", ["MAX_DOCUMENT", "MAX_NODES"])
def test_a_run_that_could_not_be_opened_is_not_written(run, path, tmp_path, monkeypatch, limit):
    monkeypatch.setattr(container, limit, 10)
    refused(path, "the limit of")
    with pytest.raises(wc.InputError, match=r"cannot be stored: .* the limit of"):
        store(run, tmp_path / "new")
    assert not (tmp_path / "new").exists()
