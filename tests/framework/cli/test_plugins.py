import numpy as np
import pytest

import wearcast as wc


def test_list_and_show_describe_a_plugin(command):
    listed = command("plugins", "list", "--interface", "threshold", "--json").json["plugins"]
    assert {"fixed", "gamma", "lognormal", "weibull"} <= {plugin["name"] for plugin in listed}
    both = command("plugins", "show", "gamma", "--json").json["plugins"]
    assert [plugin["interface"] for plugin in both] == ["degradation", "threshold"]
    assert "the level at failure" in command("plugins", "show", "fixed").out
    assert "Did you mean 'fixed'" in command("plugins", "show", "fixd").err


def test_trends_and_studies_are_listed_shown_and_checked(command):
    listed = command("plugins", "list", "--json").json["plugins"]
    assert {("trend", "sinh"), ("study", "choke")} <= {(p["interface"], p["name"]) for p in listed}
    assert "Parameters: steepness, inflection" in command("plugins", "show", "sinh").out
    assert command("plugins", "check", "linear").status == 0


def test_check_passes_a_sound_plugin_and_fails_a_wrong_one(command):
    class Backward(wc.Threshold):
        """Its cdf falls."""

        name = "backward"

        def cdf(self, level):
            print("a plugin's own chatter")
            return np.clip(1 - np.asarray(level), 0, 1)

        def ppf(self, probability):
            return np.asarray(probability)

    assert command("plugins", "check", "fixed").status == 0
    with wc.Registry().active():
        wc.register(Backward)
        done = command("plugins", "check", "backward", "--json")
    assert (done.status, done.json["passed"]) == (1, False)
    assert any("0 at -inf" in (check["problem"] or "") for check in done.json["checks"])


@pytest.mark.parametrize(
    ("folder", "interface", "name", "message"),
    [
        ("new", "erosoin", "mine", "Did you mean 'erosion'"),
        ("new", "erosion", "../Mine", "lower-case words"),
        ("new", "erosion", "dnv-bend", "is taken"),
        ("new", "erosion", "plugins", "would hide"),
        (".", "erosion", "mine", "is not empty"),
    ],
)
def test_new_refuses_and_writes_nothing(command, tmp_path, folder, interface, name, message):
    (tmp_path / "README.md").write_text("mine")
    done = command("plugins", "new", tmp_path / folder, "--interface", interface, "--name", name)
    assert done.status == 2 and message in done.err
    assert [path.name for path in tmp_path.iterdir()] == ["README.md"]
