import subprocess
import sys

FIRST_LIFETIME = """
import sys
import wearcast as wc

process = wc.degradation("gamma").with_params(coefficient=2, rate=4)
assert 15 < process.remaining_life(wc.threshold("fixed", level=10)).ppf(0.5) < 25
print(*{name.partition(".")[0] for name in sys.modules}, file=sys.stderr)
"""
HEAVY = "matplotlib jinja2 polars pandas python_calamine pint typer click rich h5py distributed"


def test_a_first_lifetime_prints_nothing_and_loads_no_heavy_library():
    done = subprocess.run([sys.executable, "-c", FIRST_LIFETIME], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert set(done.stderr.split()) & set(HEAVY.split()) == set()
