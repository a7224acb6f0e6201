from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

LAWS: dict[str, int]
TRENDS: dict[str, int]
FUNCTIONS: dict[str, int]

def history(
    path: str,
    monotone: bool,
    normal_rate: bool,
    noisy: bool,
    whole: bool,
    by_increment: tuple[ArrayLike, ...],
    by_span: tuple[ArrayLike, ...],
    by_draw: tuple[ArrayLike, ...],
    span: NDArray[np.intp],
    offsets: NDArray[np.intp],
    threads_for: Callable[[int], int],
) -> NDArray[np.float64]: ...
def mixture(
    path: str,
    function: str,
    parts: Sequence[object],
    assets: int,
    asset: NDArray[np.intp],
    given: NDArray[np.float64],
    guess: NDArray[np.float64],
    threads_for: Callable[[int], int],
) -> NDArray[np.float64]: ...
