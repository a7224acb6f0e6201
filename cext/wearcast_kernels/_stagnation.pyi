import numpy as np
from numpy.typing import NDArray

def arrival(
    a: NDArray[np.float64],
    b: NDArray[np.float64],
    stop: NDArray[np.float64],
    out: NDArray[np.float64],
    threads: int,
) -> None: ...
