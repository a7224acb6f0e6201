import threading
import types
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest

import wearcast as wc
from wearcast.registry import hookspecs

MANUAL = Path(__file__).parents[3] / "docs" / "plugins.md"


def threshold_class(called, **attributes):
    class Level(wc.Threshold):
        """Fails at 1."""

        name = called

        def cdf(self, level):
            return np.asarray(level) >= 1.0

        def ppf(self, probability):
            return np.ones_like(probability)

    for key, value in attributes.items():
        setattr(Level, key, value)
    return Level


def offering(*classes, hook="wearcast_thresholds"):
    provider = types.ModuleType("provider")
    setattr(provider, hook, wc.hookimpl(lambda: classes))
    return provider


def test_built_ins_come_in_through_the_entry_point():
    assert wc.Registry().find("threshold", "fixed").provider == "wearcast"
    assert wc.Registry(installed=False).entries() == []
    assert wc.Registry().problems == []


@pytest.mark.parametrize("interface", hookspecs.INTERFACES)
def test_each_hook_hands_over_its_classes(interface):
    class Mine(wc.Registry().entries(interface)[0].plugin):
        """Another name for a built-in plugin."""

        name = "mine"

    registry = wc.Registry(installed=False)
    registry.add_provider(offering(Mine, hook=hookspecs.INTERFACES[interface][1]), "me")
    assert [e.plugin for e in registry.entries(interface) if e.provider == "me"] == [Mine]


def test_each_hook_has_an_interface_and_stands_in_the_manual():
    declared = {name for name in vars(hookspecs) if name.startswith("wearcast_")}
    assert declared == {hook for _, hook in hookspecs.INTERFACES.values()}
    assert [hook for hook in declared if hook not in MANUAL.read_text()] == []


def test_a_duplicate_name_names_both_providers_and_spares_the_rest():
    registry = wc.Registry()
    registry.add_provider(offering(threshold_class("fixed")), "rival")
    with pytest.raises(wc.PluginError) as caught:
        registry.create("threshold", "fixed", level=1)
    assert "'rival'" in str(caught.value) and "'wearcast'" in str(caught.value)
    assert registry.create("threshold", "gamma", mean=2, sd=1).name == "gamma"


def test_a_package_that_fails_to_import_is_reported_and_the_rest_work(monkeypatch):
    points = [metadata.EntryPoint("bad", "no_such_module_here", "wearcast")]
    points += metadata.entry_points(group="wearcast")
    monkeypatch.setattr(metadata, "entry_points", lambda group: points)
    registry = wc.Registry()
    assert registry.create("threshold", "fixed", level=1).level == 1
    assert "'bad' could not be loaded: ModuleNotFoundError" in registry.problems[0]


@pytest.mark.parametrize(
    ("offered", "message"),
    [
        (int, "not a subclass of Threshold"),
        (wc.Threshold, "has no name"),
        (threshold_class("later", interface_version=2), "written for version 2"),
    ],
)
def test_a_broken_plugin_is_reported_and_its_neighbour_works(offered, message):
    registry = wc.Registry(installed=False)
    registry.add_provider(offering(offered, threshold_class("sound")), "mixed")
    assert message in registry.problems[0]
    assert registry.create("threshold", "sound").exact_level == 1
    with pytest.raises(wc.InputError, match=message):
        registry.find("threshold", "later")


def test_a_mistyped_hook_gets_a_suggestion():
    registry = wc.Registry(installed=False)
    registry.add_provider(offering(hook="wearcast_threshold"), "typo")
    assert "Did you mean 'wearcast_thresholds'?" in registry.problems[0]


def test_a_mistyped_name_or_key_gets_a_suggestion():
    with pytest.raises(wc.InputError, match="Did you mean 'weibull'"):
        wc.threshold("wiebull")
    with pytest.raises(wc.InputError, match=r"levle: unknown key\. Did you mean 'level'"):
        wc.threshold("fixed", levle=1)


def test_a_class_from_a_notebook_replaces_its_own_earlier_definition():
    with wc.Registry().active():
        wc.register(threshold_class("mine"))
        again = wc.register(threshold_class("mine"))
        assert type(wc.threshold("mine")) is again
        with pytest.raises(wc.PluginError, match="provided by both"):
            wc.register(threshold_class("fixed"))
        assert wc.threshold("fixed", level=2).level == 2
    with pytest.raises(wc.InputError, match="no threshold plugin named 'mine'"):
        wc.threshold("mine")


@pytest.mark.parametrize("thing", [int, 3, threshold_class("old", interface_version=0)])
def test_register_refuses_what_is_no_plugin_for_this_version(thing):
    with pytest.raises(wc.PluginError, match=r"not a plugin|written for version 0"):
        wc.Registry(installed=False).register(thing)


def test_an_active_registry_holds_in_its_own_thread_alone():
    seen = []
    with wc.Registry(installed=False).active():
        other = threading.Thread(target=lambda: seen.append(wc.threshold("fixed", level=3).level))
        other.start()
        other.join()
        with pytest.raises(wc.InputError):
            wc.threshold("fixed", level=3)
    assert seen == [3]
