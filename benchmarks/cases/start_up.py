"""What a host pays to load the library."""

import subprocess
import sys

from benchmarks import Race, speed

_OURS = """
import wearcast as wc
process = wc.degradation("gamma").with_params(coefficient=2, rate=4)
process.remaining_life(wc.threshold("fixed", level=10)).ppf(0.5)
"""


def _fresh(code: str) -> int:
    return subprocess.run([sys.executable, "-c", code], check=True).returncode


@speed(
    against="import surpyval.degradation",
    size=1,
    quick=0,
    target=3,
    grows=False,
    needs=["surpyval"],
)
def start_up(size: int) -> Race:
    """A new interpreter imports wearcast and works out a first gamma lifetime."""
    ours, peer = (_OURS, "import surpyval.degradation") if size else ("", "")
    return Race(ours=lambda: _fresh(ours), baseline=lambda: _fresh(peer))
