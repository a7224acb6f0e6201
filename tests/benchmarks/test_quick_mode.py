import pytest

from benchmarks import measure
from benchmarks.case import discover
from wearcast import Registry
from wearcast.registry.hookspecs import INTERFACES

BUILT_IN = {"degradation": "gamma", "threshold": "fixed", "study": "thickness"}


@pytest.mark.parametrize("case", discover(), ids=lambda case: case.name)
def test_the_case_works(case):
    plugin = None
    if case.plugin:
        plugin = BUILT_IN.get(case.plugin) or Registry().entries(case.plugin)[0].plugin.name
    result = measure.run(case, quick=True, plugin=plugin)
    if result.status == "skipped":
        pytest.skip(result.reason)
    assert result.status != "failed", result.reason
    assert result.figures
    assert case.work
    if case.group == "accuracy":
        assert result.status == "ok", result.figures


def test_a_plugin_of_any_interface_has_a_case():
    assert {case.plugin for case in discover()} == {None, *INTERFACES}
