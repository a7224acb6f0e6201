"""Build the sdist, and from it a Linux wheel that carries its own OpenMP library.

    python tools/wheel.py FOLDER

The wheel needs a C library as new as this machine's. cibuildwheel makes those for older systems.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def build(out: Path) -> None:
    # auditwheel looks for patchelf, which is installed beside this Python.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
        (wheel,), (sdist,) = Path(folder).glob("*.whl"), Path(folder).glob("*.tar.gz")
        repair = [sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", out, wheel]
        subprocess.run(repair, env=os.environ | {"PATH": path}, check=True)
        shutil.copy(sdist, out)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    build(Path(sys.argv[1]))
