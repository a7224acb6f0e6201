"""The base of a model that gets its fit, its posterior and its forecast from the framework."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, Self, cast

import numpy as np
from pydantic import ConfigDict, model_validator

from wearcast.core.errors import InputError, OptionError
from wearcast.data.paths import Paths
from wearcast.inference.estimation import fit
from wearcast.inference.likelihood import Likelihood
from wearcast.inference.model_options import ModelOptions
from wearcast.inference.moments import typical_further
from wearcast.inference.process import ParametricProcess
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.threshold import Direction


class ParametricModel(ModelOptions):
    """All that inference needs is in its likelihood, so a subclass is free to choose its names."""

    model_config = ConfigDict(ignored_types=(cached_property,))

    @abstractmethod
    def _new_likelihood(self) -> Likelihood: ...

    @cached_property
    def _likelihood(self) -> Likelihood:
        return self._new_likelihood()

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        self._likelihood.check_options()  # made now, in the registry that knew the trend's name
        return self

    def example_params(self) -> dict[str, Any]:
        if self.trend == "auto":
            return self.replace(trend="linear").example_params()
        model = self._likelihood
        shape = dict(model.form.example_params)
        mean = 10 / float(model.shape(shape).gain(np.zeros(()), np.full((), 10.0)))
        law = model.with_moments(mean, mean / 4, typical_further(model.formulas) | self.fixed)
        given = shape | {name: float(value) for name, value in law.params.items()}
        return given | dict.fromkeys(model.extras(assets=1), 0.2)

    def with_params(self, **params: Any) -> Process:
        if self.trend == "auto":
            closest = min(_on_each_trend(self), key=lambda one: len(params.keys() ^ set(one.names)))
            return closest.plugin.with_params(**params)
        model = self._likelihood
        params, known = self.fixed | params, [*model.names, *model.optional]
        model.check(params, known)
        for name in model.required(params):
            if name not in params:
                raise OptionError(name, f"is required. The parameters are {', '.join(known)}")
        plain = {name: float(params[name]) for name in known if name in params}
        process = ParametricProcess(model.having(plain).plugin, plain)
        if np.isnan(model.increment(plain).variance):
            names = f"{model.location} and {model.scatter}"
            raise InputError(f"no {self.name} law has these values of {names}")
        return process

    def restore_process(self, params: dict[str, Any], state: dict[str, Any]) -> Process:
        return ParametricProcess.restored(self, params, state)

    def fit(self, paths: Paths) -> Process:
        if not isinstance(paths, Paths):
            raise InputError(f"fit takes wc.Paths, not {paths!r:.60}")
        for why in self.objections(paths).values():
            raise InputError(why)
        return fit(self._likelihood, paths)

    def objections(self, paths: Paths) -> dict[int, str]:
        return self._likelihood.objections(paths)

    def toward(self, direction: Direction) -> Self:
        return cast(Self, self._likelihood.toward(direction).plugin)


def _on_each_trend(model: ParametricModel) -> Iterator[Likelihood]:
    for trend in model._likelihood.averaged_trends():
        with suppress(InputError):
            yield model._likelihood.replace(trend=trend)
