"""What `auto` makes of outside plugins, and what it says of those that it leaves out."""

import numpy as np
import pytest

import wearcast as wc
from tests.outside_laws import MyGamma, Root

PATHS = wc.degradation("gamma").with_params(coefficient=4, rate=4).simulate(np.arange(9), seed=0)


class Whole(wc.DegradationModel):
    """Has no options."""

    name = "whole"

    def fit(self, paths):
        return self.with_params()

    def with_params(self):
        return wc.degradation("gamma").with_params(coefficient=4, rate=4)

    def example_params(self):
        return {}


class Needy(Whole):
    """Has an option without a default."""

    name = "needy"
    grade: float


class Falling(Root):
    """Does not rise."""

    name = "falling"

    def gain(self, age, elapsed):
        return -elapsed


class Failing(Root):
    """Cannot be evaluated."""

    name = "failing"

    def gain(self, age, elapsed):
        raise KeyError("age")


def fitted(*plugins, model="auto", **options):
    with wc.Registry().active():
        for plugin in plugins:
            wc.register(plugin)
        return wc.degradation(model, **options).fit(PATHS)


@pytest.mark.parametrize(
    "option", [{"resolution": 0.01}, {"prior": {"wear": 9, "life": [5, 20]}}, {"trend": "power"}]
)
def test_a_model_that_lacks_an_option_is_named_and_a_law_has_them_all(option):
    process = fitted(Whole, MyGamma, **option)
    assert (
        f"The model whole was left out: it has no option {next(iter(option))}." in process.warnings
    )
    assert "my-gamma" in process.explanation


def test_a_model_that_needs_an_option_is_named_without_a_warning():
    process = fitted(Needy)
    assert "needy was left out: it needs a value for grade" in process.explanation
    assert not process.warnings


def test_models_that_lack_the_paris_trend_are_named():
    process = wc.degradation("auto", trend="paris").fit(PATHS.replace(value=PATHS.value + 5))
    assert "and wiener were left out: the trend paris does not apply" in process.explanation


@pytest.mark.parametrize(("model", "options"), [("auto", {}), ("gamma", {"trend": "auto"})])
def test_a_broken_trend_is_named_and_the_others_go_on(model, options):
    warnings = fitted(Falling, Failing, model=model, **options).warnings
    assert "The trend failing was left out: it failed with KeyError: 'age'." in warnings
    assert any(warning.startswith("The trend falling was left out") for warning in warnings)


def test_an_outside_law_gets_the_allowance_for_model_error_that_a_built_in_one_gets():
    limit = wc.threshold("fixed", level=20)
    plain, mixed, compiled = (
        wc.degradation("auto", trend="linear", candidates=models).fit(PATHS).forecast(PATHS, limit)
        for models in ([MyGamma()], [MyGamma(), "gamma"], ["gamma"])
    )
    for life in plain, mixed:
        assert life.quantiles() == pytest.approx(compiled.quantiles(), rel=0.01)
        assert life[0].mean() == pytest.approx(compiled.mean()[0], rel=0.01)
