from typing import Any

import numpy as np
from numpy.typing import NDArray

class Locations:
    def __init__(
        self,
        starts: NDArray[np.intp],
        times: NDArray[np.float64],
        generator: np.random.BitGenerator,
        shapes: tuple[float, ...],
    ) -> None: ...
    def log_likelihoods(self, *arrays: NDArray[Any]) -> None: ...
    def move(self, *arrays: NDArray[Any]) -> None: ...
    def draw_errors(self, *arrays: NDArray[Any]) -> None: ...
