import numpy as np
from numpy.typing import NDArray

FUNCTIONS: dict[str, int]
FAMILIES: dict[str, int]

def paths() -> list[str]: ...
def path() -> str: ...
def use_path(name: str) -> None: ...
def evaluate(
    function: str,
    operands: tuple[NDArray[np.float64], ...],
    law: tuple[str, float, float, int] | None,
    threads: int,
) -> NDArray[np.float64]: ...
