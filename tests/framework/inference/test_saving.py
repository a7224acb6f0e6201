"""A loaded process is held against the one that was saved, which never touched a file."""

import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import wearcast as wc
from tests.fixtures.processes import CASES, forecasts, loaded, paths_of, process_of, threshold_of
from wearcast.store import container, trees
from wearcast.store.formats import PROCESS
from wearcast.store.process_file import read_snapshot

ROOT = Path(__file__).resolve().parents[3]
COSTS = wc.Costs(inspection=0.1, preventive=1, corrective=5)
IN_A_FRESH_PROCESS = """
import json, sys
from tests.fixtures.processes import CASES, forecasts, loaded
print(json.dumps({n: forecasts(loaded(f"{sys.argv[1]}/{n}.h5", c), c) for n, c in CASES.items()}))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("processes")


@pytest.fixture(scope="module")
def fits(folder):
    found = {name: process_of(case) for name, case in CASES.items()}
    for name, process in found.items():
        process.save(folder / f"{name}.h5")
    return found


def test_every_built_in_model_has_a_case():
    entries = wc.Registry().entries("degradation")
    built_in = {entry.plugin.name for entry in entries if entry.provider == "wearcast"}
    assert built_in | {"my-gamma"} == {case["model"] for case in CASES.values()}


def test_a_fresh_process_forecasts_fitted_and_new_readings_alike(fits, folder):
    call = [sys.executable, "-c", IN_A_FRESH_PROCESS, folder]
    done = subprocess.run(call, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    for name, found in json.loads(done.stdout).items():
        for readings, expected in forecasts(fits[name], CASES[name]).items():
            np.testing.assert_allclose(found[readings], expected, rtol=1e-9, err_msg=name)


@pytest.mark.parametrize("name", CASES)
def test_all_else_that_a_process_tells_is_the_same(name, fits, folder):
    def told(process):
        members = process.ensemble()
        return [
            [process.model.as_table(), process.params, process.intervals(), process.log_likelihood],
            [process.direction, process.warnings, process.explanation, process.new_level],
            [process.independent_wear, process.exact_passage, process.failed_level],
            [(weight, one.params, one.new_level) for weight, one in members],
            members[-1][1].simulate([0, 1, 5], 3, level=2, seed=1).value.tolist(),
            process.simulate([0, 1, 5], 3, level=2, seed=1).value.tolist(),
        ]

    assert told(loaded(folder / f"{name}.h5", CASES[name])) == told(fits[name])


@pytest.mark.parametrize("name", ["gamma-trends", "gamma-given", "arrhenius-clock"])
def test_a_policy_costs_the_same(name, fits, folder):
    policy, limit = wc.policy("age-replacement", age=8), threshold_of(CASES[name])
    found, expected = (
        policy.evaluate(process, threshold=limit, costs=COSTS).cost_rate
        for process in (wc.load_process(folder / f"{name}.h5"), fits[name])
    )
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", ["auto", "gamma-rounded", "usage-clock", "thinning"])
def test_a_member_of_an_ensemble_can_be_saved_too(name, fits, tmp_path):
    member, limit = fits[name].ensemble()[3][1], threshold_of(CASES[name])
    again = wc.load_process(member.save(tmp_path / "member.h5"))
    found, expected = (p.remaining_life(limit, age=3).ppf([0.05, 0.9]) for p in (again, member))
    assert found == pytest.approx(expected, rel=1e-9)


def test_a_fitted_reading_does_not_count_twice_under_another_name(fits, folder):
    case = CASES["gamma"]
    renamed = paths_of(case["fitted"] | {"asset": [f"{a}!" for a in case["fitted"]["asset"]]})
    life = wc.load_process(folder / "gamma.h5").forecast(renamed, threshold_of(case))
    expected = fits["gamma"].forecast(paths_of(case["fitted"]), threshold_of(case))
    assert life.quantiles() == pytest.approx(expected.quantiles(), rel=1e-9)


def test_a_file_names_no_module_and_no_class(fits, folder):
    for name in CASES:
        with h5py.File(folder / f"{name}.h5") as file:
            text = file["process"][()].decode()
        assert not [word for word in ("wearcast.", "wearcast_", "Process", '"_') if word in text]


def test_a_different_file_is_replaced_only_when_asked(fits, tmp_path):
    path = fits["gamma"].save(tmp_path / "new" / "fit.h5")
    assert wc.load_process(path).save(path) == path  # the same content
    with pytest.raises(wc.InputError, match=r"exists.*overwrite=True"):
        fits["markov"].save(path)
    assert wc.load_process(path).model.name == "gamma"
    assert wc.load_process(fits["markov"].save(path, overwrite=True)).model.name == "markov"
    assert [left.name for left in path.parent.iterdir()] == ["fit.h5"]
    for wrong, message in (
        (tmp_path, "is a folder"),
        (None, "name of a file"),
        (path / "x", "not"),
    ):
        with pytest.raises(wc.InputError, match=message):
            fits["gamma"].save(wrong, overwrite=True)


def _link(file):
    file["more"] = h5py.ExternalLink("other.h5", "/")


def _change(file):
    file["process_arrays/float64"][3] *= 2


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda file: file.attrs.modify("format_version", 2), "newer wearcast"),
        (lambda file: file.attrs.pop("format"), "not a wearcast process"),
        (lambda file: file.pop("process_arrays"), "damaged"),
        (_link, "links are never followed"),
        (_change, "changed after it was written"),
    ],
)
def test_an_edited_file_is_refused(edit, message, fits, tmp_path):
    with h5py.File(path := fits["gamma"].save(tmp_path / "fit.h5"), "r+") as file:
        edit(file)
    with pytest.raises(wc.InputError, match=message):
        wc.load_process(path)


def test_other_files_are_told_apart(fits, folder, tmp_path, fleet_study):
    (tmp_path / "half.h5").write_bytes((folder / "auto.h5").read_bytes()[:5000])
    (tmp_path / "text.h5").write_text("time,value\n")
    run = wc.run(fleet_study(), tmp_path).path.name
    faults = {"half.h5": "truncated", "text.h5": "not an HDF5", "no.h5": "not exist", run: "a run"}
    for name, message in faults.items():
        with pytest.raises(wc.InputError, match=message):
            wc.load_process(tmp_path / name)
    with pytest.raises(wc.InputError, match=r"Open it with wc\.load_process"):
        wc.load_run(folder / "auto.h5")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": "os:system"}, "plugin 'os:system', which is not installed"),
        ({"options": {"trend": "my-trend"}}, "my-trend"),
        ({"form": "builtins.eval"}, "unknown form"),
        ({"state": {}}, "cannot be restored"),
        ({"params": None}, "cannot be restored"),
        ({"direction": "up"}, "cannot be restored"),
    ],
)
def test_a_file_with_a_true_checksum_still_only_names_plugins(change, message, fits, folder):
    entries = trees.as_entries("process", read_snapshot(folder / "gamma.h5") | change)
    (path := folder / "made-up.h5").write_bytes(container.pack(PROCESS.attributes(), entries))
    with pytest.raises(wc.InputError, match=message):
        wc.load_process(path)
