"""What a fit has to say about the readings themselves, for a study that flags them."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from wearcast.core.arrays import Array


class Screening(NamedTuple):
    """Probabilities, in the order of the readings and assets that were fitted."""

    #: By reading: that it is an outlier, and that its survey's offset exceeds the tolerance.
    outlier: Array
    offset: Array
    #: By asset: that its rate has risen permanently, and that all of its circuit's have changed.
    faster: Array
    circuit_changed: Array


class Screens(ABC):
    """A fitted process that has judged its readings."""

    @abstractmethod
    def screening(self) -> Screening: ...
