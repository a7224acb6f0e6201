from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Array: TypeAlias = NDArray[np.float64]

def whiten(series: _Array, shock: _Array, noise: _Array, level: _Array, out: _Array) -> float: ...
def smooth(series: _Array, shock: _Array, noise: _Array, variance: _Array) -> None: ...
