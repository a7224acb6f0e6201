import numpy as np
from numpy.typing import NDArray

LANES: int
CHEBYSHEV: int
HINGE: int
STEP: int

def term(
    basis: int,
    at: float,
    opening: NDArray[np.float64],
    centre: float,
    radius: float,
    clock: NDArray[np.float64],
    out: NDArray[np.float64],
) -> None: ...
def errors(
    levels: NDArray[np.float64],
    factor: NDArray[np.float64],
    members: NDArray[np.uint8],
    kept: int,
    seed: int,
    first: int,
    out: NDArray[np.float64],
    threads: int,
) -> None: ...
def rows(kept: int, seed: int, out: NDArray[np.float64]) -> None: ...
