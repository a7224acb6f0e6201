"""Reading large tables."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import Figure, Skip, scale

_READINGS_AN_ASSET = 1000

# A process of its own, so that its peak is the reader's alone, the interpreter included.
_READ = """
import json, re, sys, time
import wearcast as wc
found = []
for file in sys.argv[1:]:
    start = time.process_time()
    rows = len(wc.read_paths(file))
    found.append((rows, time.process_time() - start))
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(json.dumps([found, 1024 * int(peak)]))
"""


def _write(path, rows, historian):
    """A simulated fleet, in the order of time, as a historian exports it."""
    assets = max(rows // _READINGS_AN_ASSET, 2)
    names = [f"XV-{number:05}" for number in range(assets)]
    random, levels = np.random.default_rng(0), np.zeros(assets)
    with open(path, "w") as file:
        file.write("Tag;Date;Loss [mm]\n" if historian else "asset,hours,loss\n")
        for step in range(rows // assets):
            levels += random.gamma(2, 0.01, assets)
            moment = (np.datetime64("2020-01-01T00") + 7 * step).item()
            time = f"{moment:%d/%m/%Y %H:%M}" if historian else 7 * step
            pairs = zip(names, levels.tolist(), strict=True)
            lines = "".join(f"{name},{time},{level:.5f}\n" for name, level in pairs)
            file.write(lines.translate(str.maketrans(",.", ";,")) if historian else lines)


@scale()
def ten_million_rows(quick):
    """Ten million readings from a text file: memory, and time against that of one million."""
    if sys.platform != "linux":
        raise Skip("peak memory is read from /proc")
    sizes = (200, 2000) if quick else (10**6, 10**7)
    forms = {"plain": False, "semicolons, dates, decimal commas": True}
    for form, historian in list(forms.items())[quick:]:
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{size}.csv") for size in sizes]
            for file, size in zip(files, sizes, strict=True):
                _write(file, size, historian)
            # The first read pays for the imports.
            command = [sys.executable, "-c", _READ, files[0], *files]
            output = subprocess.run(command, capture_output=True, check=True).stdout
        (_, small, large), peak = json.loads(output)
        assert (small[0], large[0]) == sizes, "rows were lost"
        growth = large[1] / max(small[1], 1e-9)
        yield Figure(f"{form}: peak memory", peak / 1e6, at_most=2000, unit="MB")
        yield Figure(f"{form}: processor time", large[1], unit="s")
        linear = None if quick else 13
        yield Figure(f"{form}: time at ten times the size", growth, at_most=linear, unit="×")
