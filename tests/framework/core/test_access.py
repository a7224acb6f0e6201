"""The argument `files` of `wc.run`, on folders that these tests make."""

import shutil
import threading
import tomllib
from pathlib import Path

import pytest

import wearcast as wc
from wearcast import examples

READINGS = "day,loss\n0,0.0\n30,0.4\n60,0.7\n90,1.3\n120,1.6\n"
OUTSIDE = "only files within the permitted folder can be opened here"
STUDY = """kind = "prognosis"
time_unit = "day"
degradation = {{ model = "gamma" }}
threshold = {{ level = 5 }}
data = {{ file = '{}', time = "day", value = "loss" }}
"""


def study(file):
    found = tomllib.loads(STUDY.format(""))
    found["data"]["file"] = file
    return found


@pytest.fixture
def uploads(tmp_path):
    """The permitted folder. Beside it lie two others, one of which starts with the same name."""
    for name in ("uploads/in/readings.csv", "private/readings.csv", "uploads-2/readings.csv"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(READINGS)
    (tmp_path / "private/study.toml").write_text(STUDY.format("readings.csv"))
    return tmp_path / "uploads"


@pytest.fixture
def linked(uploads):
    links = {"out": "../private", "file.csv": "../private/readings.csv", "gone.csv": "../none.csv"}
    try:
        for name, target in (links | {"same": "in", "../private/back": "../uploads"}).items():
            (uploads / name).symlink_to(target)
    except OSError:
        pytest.skip("this system makes no symbolic links")
    return uploads


def refusal(*arguments, **keywords):
    with pytest.raises(wc.InputError) as caught:
        wc.run(*arguments, **keywords)
    return str(caught.value)


@pytest.mark.parametrize("name", ["in/readings.csv", "IN\\Readings.CSV", "x/../same/readings.csv"])
def test_a_file_within_the_folder_is_read(name, linked):
    assert wc.run(study(name), files=linked).summary["assets"][0]["level"] == 1.6


def test_every_way_out_gets_one_message_whether_or_not_the_file_exists(linked):
    names = ["../private/readings.csv", "../private/reading.csv", "../none/readings.csv", ".."]
    names += ["..\\private\\readings.csv", "../uploads-2/readings.csv", "in/../../private"]
    names += ["out/readings.csv", "out/none.csv", "OUT/readings.csv", "OUT/none.csv", "file.csv"]
    names += ["gone.csv", "FILE.csv", "GONE.csv", "out/back/in/readings.csv", "in/\0"]
    names += [str(linked.parent / "private" / name) for name in ("readings.csv", "none.csv")]
    found = {name: refusal(study(name), files=linked) for name in names}
    assert found == dict.fromkeys(names, found[".."]) and found[".."].endswith(f"file: {OUTSIDE}")


def test_a_message_does_not_tell_where_the_folder_is(uploads):
    message = refusal(study("in/reading.csv"), files=uploads)
    assert "Did you mean 'readings.csv'" in message
    for told in (message, *(refusal(study(name), files=uploads) for name in (".", "~/a.csv"))):
        assert uploads.parent.name not in told and OUTSIDE not in told


def test_a_study_file_is_confined_too_and_cannot_lead_out(uploads):
    (uploads / "good.toml").write_text(STUDY.format("in/readings.csv"))
    (uploads / "bad.toml").write_text(STUDY.format("../private/readings.csv"))
    assert wc.run(uploads / "good.toml", files=uploads).summary["assets"]
    assert refusal(uploads / "bad.toml", files=uploads) == f"bad.toml, line 5: data.file: {OUTSIDE}"
    assert refusal(uploads.parent / "private/study.toml", files=uploads) == OUTSIDE
    assert "files cannot be opened here" in refusal(uploads / "good.toml", files=False)


def test_without_files_a_table_a_rerun_and_the_store_still_work(fleet_study, uploads):
    first = wc.run(study(str(uploads / "in/readings.csv")))
    assert wc.run(first, uploads / "runs", files=False).path.exists()
    assert wc.run(fleet_study(), files=False).summary["assets"]
    assert wc.load_run(next(uploads.glob("runs/*.h5")))  # the limit ended with its run


def _files_in(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if key in ("file", "run"):
            yield node, key
        elif isinstance(value, dict | list):
            yield from _files_in(value)


@pytest.mark.parametrize("name", examples.names())
def test_each_file_of_each_example_is_guarded(name, tmp_path):
    path, _ = examples.copy(name, tmp_path / "uploads")
    shutil.copytree(path.parent, tmp_path / "private")
    table = tomllib.loads(path.read_text("utf-8"))
    for holder, key in list(_files_in(table)):
        assert "files cannot be opened here" in refusal(table, files=False)
        own, holder[key] = holder[key], f"../private/{holder[key]}"
        assert OUTSIDE in refusal(table, files=path.parent)
        holder[key] = own


def test_the_runs_and_studies_that_a_campaign_names_are_confined(uploads):
    path, _ = examples.copy("field-campaign", uploads)
    table = tomllib.loads(path.read_text("utf-8"))
    stored = wc.run(uploads.parent / "private/study.toml", uploads.parent / "private").path
    (uploads / "inner.toml").write_text(STUDY.format("../private/readings.csv"))
    for name in (str(stored), "../private/none.h5", "inner.toml"):
        table["forecast"][0]["run"] = name
        assert refusal(table, files=uploads).endswith(OUTSIDE)


def test_the_limit_holds_for_its_own_run_alone(uploads):
    found = []

    def meanwhile(stage, done, total):
        other = study(str(uploads.parent / "private/readings.csv"))
        thread = threading.Thread(target=lambda: found.append(wc.run(other)))
        if stage == "reading":
            thread.start()
            thread.join()

    wc.run(study("in/readings.csv"), files=uploads, progress=meanwhile)
    assert len(found) == 1


@pytest.mark.parametrize("files", [None, "", 0, 1, "no-such-folder", Path(__file__)])
def test_an_empty_or_wrong_setting_permits_nothing(files, fleet_study):
    assert "files must be True, False or a folder" in refusal(fleet_study(), files=files)
