"""A plugin's process is saved whole, or refused with what to add."""

import runpy
from functools import cached_property
from pathlib import Path

import numpy as np
import pytest

import wearcast as wc

EXAMPLE = Path(__file__).resolve().parents[4] / "examples" / "paris-law"
PATHS, TEN = wc.Paths([0, 1, 2, 3], [0, 1.2, 1.9, 3.1]), wc.threshold("fixed", level=10)


class Steady(wc.Process):
    speeds = None

    @cached_property
    def speed(self):
        return self.params["speed"]

    def advance(self, ages, level, rng):
        speed = self.speed if self.speeds is None else rng.choice(self.speeds, (len(level), 1))
        return speed * (ages - ages[:, :1])


class Bootstrap(wc.DegradationModel):
    """Its fit leaves draws on the process, which its parameters do not tell."""

    name = "bootstrap"
    cap: float | None = 100.0

    def fit(self, paths):
        process = self.with_params(speed=paths.increments.change.mean())
        process.speeds = paths.increments.change
        return process

    def with_params(self, **params):
        return self.kind()(self, params, direction="rising")

    def kind(self):
        return Steady

    def example_params(self):
        return {"speed": 1}


class Kept(Steady):
    def saved_state(self):
        inner = wc.degradation("gamma").fit(PATHS)
        return {"speeds": self.speeds, "odd": (np.inf, np.nan, "é", np.zeros((0, 2))), "in": inner}


class Complete(Bootstrap):
    name = "complete"

    def kind(self):
        return Kept

    def restore_process(self, params, state):
        process = self.with_params(**params)
        process.speeds, process.rest = state["speeds"], state
        return process


@pytest.fixture
def registry():
    with wc.Registry().active() as own:
        own.register(Bootstrap)
        own.register(Complete)
        yield own


def test_the_paris_law_is_saved_with_no_code_of_its_own_and_named_when_missing(tmp_path):
    paris = runpy.run_path(str(EXAMPLE / "src/wearcast_paris_law/__init__.py"))["ParisLaw"]
    paths = wc.read_paths(EXAMPLE / "cracks.csv")
    limit, process = wc.threshold("fixed", level=2 * paths.value.max()), paris().fit(paths)
    with wc.Registry(installed=False).active() as own:
        with pytest.raises(wc.PluginError, match="'paris-law', which is not installed"):
            wc.load_process(process.save(tmp_path / "fit.h5"))
        own.register(paris)
        loaded = wc.load_process(tmp_path / "fit.h5")
    assert loaded.new_level == process.new_level > 0
    found, expected = (one.forecast(paths, limit).quantiles() for one in (loaded, process))
    assert found == pytest.approx(expected, rel=1e-9)


def test_draws_that_would_be_lost_are_named_with_the_remedy(registry, tmp_path):
    with pytest.raises(wc.InputError, match=r"its speeds\. Give Steady a method saved_state"):
        Bootstrap().fit(PATHS).save(tmp_path / "fit.h5")
    assert not list(tmp_path.iterdir())


def test_a_cache_is_no_loss_and_an_option_set_to_none_stays_so(registry, tmp_path):
    process = Bootstrap(cap=None).with_params(speed=2)
    assert process.speed == 2
    assert wc.load_process(process.save(tmp_path / "fit.h5")).model.cap is None


def test_a_state_comes_back_with_its_arrays_and_processes(registry, tmp_path):
    process = Complete().fit(PATHS)
    loaded = wc.load_process(process.save(tmp_path / "fit.h5"))
    low, high = loaded.forecast(PATHS, TEN).ppf([[0.05], [0.95]]).ravel()
    assert (low, high) == pytest.approx((6.9 / 1.2, 6.9 / 0.7), rel=0.01)
    np.testing.assert_equal(loaded.rest["odd"], [np.inf, np.nan, "é", np.zeros((0, 2))])
    assert loaded.rest["in"].intervals() == wc.degradation("gamma").fit(PATHS).intervals()


@pytest.mark.parametrize("state", [{"f": len}, {1: 2}, {"$array": 0}, {"o": np.array([None])}])
def test_a_state_that_is_not_plain_data_is_refused(state, registry, tmp_path):
    process = Complete().fit(PATHS)
    process.saved_state = lambda: state
    with pytest.raises(wc.InputError, match="complete model cannot be saved"):
        process.save(tmp_path / "fit.h5")


def test_a_subclass_is_not_saved_under_its_parents_name(tmp_path):
    class Mine(type(wc.degradation("gamma"))):
        pass

    with pytest.raises(wc.InputError, match="Mine has no name of its own"):
        Mine().fit(PATHS).save(tmp_path / "fit.h5")
