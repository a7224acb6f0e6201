"""The base of a model that gets its fit, its posterior and its forecast from the framework."""

from typing import Any

import numpy as np

from wearcast.core.errors import InputError, OptionError
from wearcast.data.paths import Paths
from wearcast.inference.estimation import fit
from wearcast.inference.likelihood import Likelihood
from wearcast.inference.process import ParametricProcess
from wearcast.interfaces.degradation.base import Process


class ParametricModel(Likelihood):
    """A subclass gives what `Likelihood` leaves open."""

    def example_params(self) -> dict[str, Any]:
        if self.trend == "auto":
            return self.replace(trend="linear").example_params()
        shape = dict(self.form.example_params)
        mean = 10 / float(self.shape(shape).gain(np.zeros(()), np.full((), 10.0)))
        law = self.law.with_moments(mean, mean / 4)
        given = shape | dict(zip(law.names, (law.location, law.scatter), strict=True))
        return given | dict.fromkeys(self.extras(assets=1), 0.2)

    def with_params(self, **params: Any) -> Process:
        if self.trend == "auto":
            every = [self.replace(trend=trend) for trend in self.averaged_trends()]
            closest = min(every, key=lambda model: len(params.keys() ^ set(model.names)))
            return closest.with_params(**params)
        params, known = self.fixed | params, [*self.names, *self.optional]
        self._check(params, known)
        for name in self.required(params):
            if name not in params:
                raise OptionError(name, f"is required. The parameters are {', '.join(known)}")
        plain = {name: float(params[name]) for name in known if name in params}
        return ParametricProcess(self.having(plain), plain)

    def restore_process(self, params: dict[str, Any], state: dict[str, Any]) -> Process:
        return ParametricProcess.restored(self, params, state)

    def fit(self, paths: Paths) -> Process:
        if not isinstance(paths, Paths):
            raise InputError(f"fit takes wc.Paths, not {paths!r:.60}")
        for why in self.objections(paths).values():
            raise InputError(why)
        return fit(self, paths)
