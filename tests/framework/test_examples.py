"""The demos share one folder with each other and with the user's files.

tests/install runs them all in one folder, from a wheel.
"""

import pytest

from wearcast import examples


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_each_demo_has_files_of_its_own_in_a_shared_folder(tmp_path):
    alone = []
    for name in examples.names():
        examples.copy(name, tmp_path / name)
        alone += contents(tmp_path / name).items()
        assert examples.copy(name, tmp_path / "all")[1] == []
    assert contents(tmp_path / "all") == dict(alone)
    assert len({file.casefold() for file, _ in alone}) == len(alone)  # as Windows compares names


def test_the_two_demos_with_a_production_history_run_in_one_folder(command, tmp_path):
    for name in ("eroding-bend", "subsea-field"):
        done = command("demo", name, "--out", tmp_path, "--json")
        assert done.status == 0 and "Keeping" not in done.err


def test_edited_data_is_kept_and_only_its_own_demo_reports_it(tmp_path):
    examples.copy("eroding-bend", tmp_path)
    mine = tmp_path / "bend-production.csv"
    mine.write_text("mine")
    kept = {name: examples.copy(name, tmp_path)[1] for name in examples.names()}
    assert {name: files for name, files in kept.items() if files} == {"eroding-bend": [mine]}
    assert mine.read_text() == "mine"


@pytest.mark.parametrize("file", ["inspections.csv", "bend-production.csv"])
def test_a_users_own_file_of_the_same_name_is_neither_replaced_nor_read(command, tmp_path, file):
    (tmp_path / file).write_text("mine")
    done = command("demo", "eroding-bend", "--out", tmp_path)
    assert done.status == 2 and file in done.err and "--out" in done.err
    assert contents(tmp_path) == {file: b"mine"}


def test_a_deleted_file_comes_back(tmp_path):
    study, _ = examples.copy("eroding-bend", tmp_path)
    before = contents(tmp_path)
    study.unlink()
    assert examples.copy("eroding-bend", tmp_path) == (study, [])
    assert contents(tmp_path) == before
