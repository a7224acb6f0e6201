"""Sound models of many kinds pass. Each kind of fault, in several forms, fails its own check."""

import importlib.util
import sys
from pathlib import Path

import numpy as np
import pytest

import wearcast as wc
from wearcast.testing import ContractError, check, checks

PARIS = Path(__file__).parents[3] / "examples/paris-law/src/wearcast_paris_law/__init__.py"


class Params(wc.Options):
    speed: float
    variance: float


class Stepping(wc.Process):
    def advance(self, ages, level, rng):
        return self.model.path(ages, level[:, None], rng, **self.params)

    def passage(self, distance, age, level):
        """In closed form where there is one, which saves time."""
        kind, (speed, variance) = type(self.model), self.params.values()
        if kind.path is Gamma.path and kind.step is Gamma.step:
            known = {"coefficient": speed**2 / variance, "rate": speed / variance}
            return wc.degradation("gamma").with_params(**known).passage(distance, age, level)
        if kind.path is Gamma.path and kind.step is Wiener.step and speed > 0:
            known = {"drift": speed, "volatility": variance**0.5}
            return wc.degradation("wiener").with_params(**known).passage(distance, age, level)
        return super().passage(distance, age, level)


class Gamma(wc.DegradationModel):
    """Independent steps, fitted by moments. The other models change one part of it."""

    name = "by-moments"

    def step(self, time, rng, speed, variance):
        return rng.gamma(time * speed**2 / variance, variance / speed)

    def path(self, ages, level, rng, **params):
        return self.step(np.diff(ages, prepend=ages[:, :1]), rng, **params).cumsum(axis=1)

    def changes(self, paths):
        steps = paths.increments
        return steps.change, steps.end - steps.start

    def speed(self, change, time):
        return change.sum() / time.sum()

    def variance(self, change, time):
        return np.mean((change - change.sum() / time.sum() * time) ** 2 / time)

    def heading(self, speed):
        return "rising" if speed > 0 else "falling"

    def fit(self, paths):
        change, time = self.changes(paths)
        speed = self.speed(change, time)
        params = {"speed": abs(speed), "variance": self.variance(change, time)}
        return Stepping(self, params, direction=self.heading(speed))

    def with_params(self, **params):
        return Stepping(self, Params(**params).model_dump())

    def example_params(self):
        return {"speed": 1, "variance": 0.4}


class Wiener(Gamma):
    """Steps that may go back."""

    def step(self, time, rng, speed, variance):
        return rng.normal(speed * time, np.sqrt(variance * time))

    def example_params(self):
        return {"speed": 1, "variance": 0.2}


class Counts(Gamma):
    """Shocks of one size, so that the level is discrete."""

    def step(self, time, rng, speed, variance):
        return variance / speed * rng.poisson(time * speed**2 / variance)

    def example_params(self):
        return {"speed": 1, "variance": 0.7}


class Shocks(Gamma):
    """Few shocks, of exponential size."""

    def step(self, time, rng, speed, variance):
        return rng.gamma(rng.poisson(2 * time * speed**2 / variance), variance / speed / 2)

    def example_params(self):
        return {"speed": 1, "variance": 2}


class Quadratic(Gamma):
    """Wear that speeds up with age."""

    def path(self, ages, level, rng, **params):
        return super().path(ages**2 / 10, level, rng, **params)

    def changes(self, paths):
        steps = paths.increments
        return steps.change, (steps.end**2 - steps.start**2) / 10


class Decay(Gamma):
    """A level that can only fall, in proportion to itself. Other readings are refused."""

    def path(self, ages, level, rng, **params):
        return -level * np.expm1(-super().path(ages, level, rng, **params))

    def changes(self, paths):
        if (paths.increments.change > 0).any():
            raise wc.InputError("the level must fall")
        return super().changes(paths.replace(value=np.log(paths.value)))

    def with_params(self, **params):
        return Stepping(self, Params(**params).model_dump(), direction="falling")

    def example_params(self):
        return {"speed": 0.07, "variance": 0.002}


class Lines(Gamma):
    """Each asset has a straight line of its own."""

    def path(self, ages, level, rng, speed, variance):
        return rng.gamma(speed**2 / variance, variance / speed, level.shape) * (ages - ages[:, :1])

    def changes(self, paths):
        (start, first), (end, last) = paths.first(), paths.latest()
        return (last - first) / (end - start), np.ones(len(start))

    def example_params(self):
        return {"speed": 1, "variance": 0.2}


class Both(Gamma):
    """Steps scatter about a speed that is each asset's own."""

    def path(self, ages, level, rng, speed, variance):
        own = speed * rng.gamma(10, 0.1, level.shape)
        return super().path(ages, level, rng, speed=own, variance=variance)

    def changes(self, paths):
        change, time = super().changes(paths)
        return change.reshape(len(paths.assets), -1), time.reshape(len(paths.assets), -1)

    def variance(self, change, time):
        own = change.sum(1, keepdims=True) / time.sum(1, keepdims=True)
        return ((change - own * time) ** 2 / time).sum(1).mean() / (time.shape[1] - 1)

    def example_params(self):
        return {"speed": 1, "variance": 0.1}


class Yearly(Gamma):
    """It takes its readings to be one unit apart, and refuses others."""

    def changes(self, paths):
        change, time = super().changes(paths)
        if (time != 1).any():
            raise wc.InputError("the readings must be one unit apart")
        return change, np.ones(len(time))


class Bootstrap(Stepping):
    """It keeps draws of its speed, and widens its forecasts by them."""

    def forecast(self, paths, threshold):
        wider = self.params["variance"] + 8 * np.var(self.speeds)
        return self.model.with_params(speed=self.params["speed"], variance=wider).forecast(
            paths, threshold
        )


class Keeping(Gamma):
    """It keeps more than its parameters, and knows nothing of saving."""

    name = "keeping"

    def fit(self, paths):
        plain = super().fit(paths)
        process = self.kind()(self, plain.params, direction=plain.direction)
        process.speeds = paths.increments.change[:60].reshape(10, -1).mean(1)
        return process

    def kind(self):
        return Bootstrap


def variant(base, **changes):
    members = {"__doc__": "Changed.", "__module__": __name__, "name": "changed", **changes}
    return type("Changed<locals>", (base,), members)


def saving(restored):
    kind = variant(Bootstrap, saved_state=lambda self: {"speeds": self.speeds})

    def restore(self, params, state):
        process = kind(self, params)
        process.speeds = restored(state["speeds"])
        return process

    return variant(Keeping, kind=lambda self: kind, restore_process=restore)


def scaled(base, method, factor):
    return variant(base, **{method: lambda *given: factor * getattr(base, method)(*given)})


def timed(base, time):
    def changes(self, paths):
        change, true = base.changes(self, paths)
        return change, np.broadcast_to(time(true), true.shape)

    return variant(base, changes=changes)


def narrow_forecast(self, paths, threshold):
    params = self.params | {"variance": self.params["variance"] / 100}
    return self.model.with_params(**params).forecast(paths, threshold)


def first_step_only(self, ages, level, rng, **params):
    time = np.diff(ages, prepend=ages[:, :1])
    return self.step((time > 0) * time[:, 1:2], rng, **params).cumsum(axis=1)


def signed_wear(self, paths):
    found = Wiener.fit(self, paths)
    speed = self.speed(*self.changes(paths))
    return Stepping(self, found.params | {"speed": speed}, direction=found.direction)


def paris_law():
    spec = importlib.util.spec_from_file_location("paris_law_example", PARIS)
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.ParisLaw


SOUND = [Gamma, Wiener, Counts, Shocks, Quadratic, Decay, Lines, Both, Yearly, Keeping]
SOUND += [
    saving(lambda speeds: speeds),
    paris_law(),
]
WRONG = {
    "fit_uses_the_time_between_readings": [
        timed(Gamma, lambda time: 1.0),
        timed(Wiener, np.median),
        timed(Counts, np.mean),
        timed(Shocks, lambda time: time[0]),
        variant(Gamma, speed=lambda self, change, time: change.mean()),
        variant(Wiener, variance=lambda self, change, time: np.var(change / time)),
        variant(Decay, variance=lambda self, change, time: np.var(change)),
    ],
    "fit_finds_the_scatter": [
        scaled(Gamma, "variance", 0.01),
        scaled(Lines, "variance", 0.01),
        scaled(Both, "variance", 0.01),
        scaled(
            variant(Wiener, example_params=lambda _: {"speed": 1, "variance": 1e-3}),
            "variance",
            0.01,
        ),
        scaled(Decay, "variance", 0.2),
        scaled(Wiener, "variance", 10),
        variant(Shocks, variance=lambda self, change, time: change.var() / len(change)),
        variant(
            Wiener,
            step=lambda _, t, rng, speed, variance: rng.normal(
                speed * t, (variance * t / 100) ** 0.5
            ),
            example_params=lambda _: {"speed": 1, "variance": 20},
        ),
    ],
    "forecast_keeps_the_scatter": [
        variant(Keeping, kind=lambda self: variant(Stepping, forecast=narrow_forecast))
    ],
    "fit_finds_the_process": [
        *(scaled(base, "speed", 0.83) for base in (Gamma, Shocks, Quadratic, Lines, Decay)),
        scaled(Wiener, "speed", 1 / 1.17),
        scaled(Counts, "speed", 1.17),
        variant(Gamma, speed=lambda self, change, time: np.exp(np.log(change / time).mean())),
    ],
    "wear_does_not_depend_on_the_steps": [
        variant(
            Wiener,
            step=lambda _, t, rng, speed, variance: rng.normal(speed, variance**0.5, t.shape) * t,
        ),
        variant(
            Wiener,
            step=lambda _, t, rng, speed, variance: rng.normal(speed * t, variance**0.5 * (t > 0)),
        ),
        variant(Gamma, step=lambda _, t, rng, **params: t * Gamma().step(t * 0 + 1, rng, **params)),
        variant(
            Counts,
            step=lambda _, t, rng, speed, variance: variance * (rng.random(t.shape) < t / variance),
        ),
        variant(Gamma, path=first_step_only),
    ],
    "fit_follows_the_direction": [
        variant(Gamma, heading=lambda self, speed: "rising"),
        variant(Wiener, heading=lambda self, speed: "falling"),
        variant(Shocks, changes=lambda self, paths: np.abs(Gamma.changes(self, paths))),
        variant(Wiener, fit=signed_wear),
    ],
    "a_saved_fit_forecasts_the_same": [saving(np.ones_like), saving(lambda speeds: speeds[:3])],
}


@pytest.mark.parametrize("model", SOUND, ids=lambda model: model.__name__)
def test_a_sound_model_passes(model):
    # The checks of lives to an uncertain threshold take long, and have tests of their own.
    for one in checks(model):
        if one.name in WRONG or model is Gamma or one.name.startswith("life_has"):
            one()


@pytest.mark.parametrize(
    ("promise", "model"), [(promise, model) for promise in WRONG for model in WRONG[promise]]
)
def test_a_wrong_model_fails_the_check_that_names_its_fault(promise, model):
    (one,) = [one for one in checks(model) if one.name == promise]
    with pytest.raises(ContractError, match=rf"{promise}: (?!raised)"):
        one()


def test_the_message_gives_the_size_of_the_fault_and_no_false_lead():
    with pytest.raises(ContractError, match=r"lives are (1[6-9]|2[0-4]) % too long") as caught:
        check(scaled(Gamma, "speed", 0.83))
    assert "time_between_readings" not in str(caught.value)
