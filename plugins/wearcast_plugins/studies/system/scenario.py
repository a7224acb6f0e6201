"""All that a system's life depends on, as arrays: for one case, or for many at once."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast_plugins.studies.system.keys import Component
from wearcast_plugins.studies.system.network import FLUID, Network
from wearcast_plugins.studies.system.quantities import Known, Values, merged


@dataclass(frozen=True)
class Scenario:
    """Arrays have a row for each case and a column for each step, or one where they do not vary."""

    network: Network
    known: Known
    #: When each step begins, in years. The last never ends.
    start: wc.Array
    horizon: float
    #: What the fluid, each source and each component is given itself.
    values: dict[str, Values]
    #: Each component, in the study's order: once, or for each case if its options vary.
    variants: dict[str, list[Component]]
    #: The times of each profile's own rows, in years, by the name of its source or component.
    profiles: dict[str, wc.Array]
    #: Factors on the rate of (component, position of the mechanism).
    errors: dict[tuple[str, int], wc.Array] = field(default_factory=dict)
    #: The quantile of its threshold at which a component fails, where it is not the median.
    probabilities: dict[str, wc.Array] = field(default_factory=dict)

    @property
    def components(self) -> list[Component]:
        return [variants[0] for variants in self.variants.values()]

    @property
    def wearing(self) -> list[str]:
        """The names of the components that have a mechanism."""
        return [component.name for component in self.components if component.mechanisms]

    @property
    def edges(self) -> wc.Array:
        """Where the steps begin and end, cut off at the horizon."""
        return np.append(self.start, np.inf).clip(max=self.horizon)

    def of_source(self, name: str) -> Values:
        return merged(self.values[FLUID], self.values[name])

    def gather(self, name: str, pick: Callable[[Component], float | None]) -> wc.Array:
        """A number of a component, as a column. NaN stands for None."""
        return np.array([[pick(variant)] for variant in self.variants[name]], dtype=np.float64)

    def mean(self, values: wc.Array) -> wc.Array:
        """The mean over the horizon, for each case."""
        return np.asarray(np.sum(values * np.diff(self.edges), axis=-1) / self.horizon)

    def when(self, marked: NDArray[np.bool_]) -> str:
        """` in the step from year 3.5`, for the first that is marked, if there are steps."""
        if marked.shape[-1] == 1:
            return ""
        return f" in the step from year {self.start[np.argmax(marked.any(axis=0))]:.3g}"

    def fault(self, name: str, key: str, problem: str) -> wc.OptionError:
        """An error about a key of the source or component `name`."""
        return wc.OptionError(key, f"in {name!r}: {problem}").within(self.network.keys[name])
