import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Indices = NDArray[np.intp]

def whiten(
    change: _Floats,
    first: _Floats,
    second: _Floats,
    variance: _Floats,
    carry: _Floats,
    noise: _Floats,
    span: _Indices,
    offsets: _Indices,
    out: _Floats,
    threads: int,
) -> None: ...
def follow(
    change: _Floats,
    law: _Floats,
    noise: _Floats,
    log_scale: _Floats,
    span: _Indices,
    offsets: _Indices,
    out: _Floats,
    threads: int,
) -> None: ...
