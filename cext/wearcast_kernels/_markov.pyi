import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Indices = NDArray[np.intp]

def paths() -> list[str]: ...
def dense(
    generators: _Floats,
    generator_of: _Indices,
    initials: _Floats,
    initial_of: _Indices,
    times: _Floats,
    tolerance: float,
    at_end: _Floats,
    mean: _Floats | None,
    path: int,
    threads: int,
) -> int: ...
def sparse(
    starts: NDArray[np.intc],
    sources: NDArray[np.intc],
    jumps: _Floats,
    leaving: _Floats,
    initials: _Floats,
    events: _Floats,
    at_end: _Floats,
    mean: _Floats | None,
    threads: int,
) -> None: ...
def stationary(jumps: _Floats) -> _Floats: ...
def walk(
    intervals: _Floats,
    first_link: _Indices,
    links: _Indices,
    matrices: _Floats,
    end: float,
    tolerance: float,
    start: _Floats,
    mode: _Indices,
    mass: _Floats,
    finished: _Floats,
) -> int: ...
