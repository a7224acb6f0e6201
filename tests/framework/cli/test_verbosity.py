import logging
from importlib import metadata

import pytest

import wearcast as wc


@pytest.fixture
def rul(tmp_path, no_figures):
    (path := tmp_path / "loss.csv").write_text("day,loss\n0,0\n30,0.4\n60,0.7\n90,1.3\n")
    return "rul", path, "--threshold", 5, "--model", "gamma", "--out", tmp_path, "--json"


def test_the_log_goes_to_standard_error_only_when_asked(command, rul):
    before, after, quiet = command("-v", *rul), command(*rul, "-vv"), command(*rul)
    assert before.json["assets"] == after.json["assets"] == quiet.json["assets"]
    for step in ("read 4 rows", "fitted gamma", "stored the run as"):
        assert before.err.count(step) == after.err.count(step) == 1
    assert "DEBUG" in after.err and "DEBUG" not in before.err and "INFO" not in quiet.err
    assert logging.getLogger("wearcast").level == logging.NOTSET


def test_a_host_gets_the_log_by_the_standard_means(caplog, fleet_study):
    with caplog.at_level(logging.DEBUG, "wearcast"):
        run = wc.run(fleet_study())
    assert f"run {run.id} is done" in caplog.text
    assert {record.levelname for record in caplog.records} == {"INFO", "DEBUG"}


def test_the_version_is_that_of_the_installed_package():
    assert wc.__version__ == metadata.version("wearcast")
