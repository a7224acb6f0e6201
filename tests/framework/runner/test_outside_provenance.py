"""A run names the outside plugins behind its numbers, also those that the study does not."""

import subprocess
import sys

import pytest

import wearcast as wc
from tests.outside_laws import MyGamma, Root

TABLE = {"age": list(range(8)), "wear": [0, 3.1, 4.2, 5.3, 5.9, 6.8, 7.3, 8.0]}
STUDY = {"kind": "prognosis", "data": {"table": TABLE}, "threshold": {"level": 10}}


def outside(run):
    used = run.versions["plugins"]
    return {(one["interface"], one["name"]) for one in used if one["provider"] != "wearcast"}


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ({"model": "gamma"}, set()),
        ({"model": "gamma", "trend": "a-root"}, {("trend", "a-root")}),
        ({"model": "auto"}, {("trend", "a-root"), ("degradation", "my-gamma")}),
    ],
)
def test_trends_and_members_of_an_average_are_recorded(model, expected):
    with wc.Registry().active():
        wc.register(Root), wc.register(MyGamma)
        assert outside(wc.run(STUDY | {"degradation": model})) == expected


def test_a_rerun_names_the_member_that_has_gone():
    with wc.Registry().active():
        wc.register(MyGamma)
        first = wc.run(STUDY)
    assert "my-gamma" in wc.run(first).warnings[-1]


def test_a_rerun_that_lacks_a_plugin_names_its_provider(tmp_path):
    with wc.Registry().active():
        wc.register(Root)
        first = wc.run(STUDY | {"degradation": {"model": "gamma", "trend": "a-root"}}, tmp_path)
    command = [sys.executable, "-m", "wearcast", "runs", "rerun", str(first.path)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert "plugins from tests.outside_laws" in " ".join(done.stderr.split())
