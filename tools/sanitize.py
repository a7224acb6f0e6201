"""Run the kernels' tests under AddressSanitizer, with Cython's bounds checks on.

The kernels are built from a copy in build/sanitize, so the installed ones stay as they are.
Arguments go on to pytest. It needs Linux and GCC.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COPY = ROOT / "build/sanitize"
FLAGS = "-O1 -g -w -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all"


def build() -> None:
    shutil.rmtree(COPY, ignore_errors=True)
    package = COPY / "cext/wearcast_kernels"
    generated = shutil.ignore_patterns("*.so", "_*.c")
    shutil.copytree(ROOT / "cext/wearcast_kernels", package, ignore=generated)
    # A directive in a source file overrides Cython's command line, so the copy is edited.
    for source in package.glob("*.pyx"):
        checks = r"\b((?:boundscheck|initializedcheck) ?[=(] ?)False"
        checked = re.sub(checks, r"\1True", source.read_text())
        source.write_text(checked.replace("# cython: ", "# cython: show_performance_hints=False, "))
    shutil.copy(ROOT / "setup.py", COPY)
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--build-lib", "cext"]
    subprocess.run(command, cwd=COPY, env=os.environ | {"WEARCAST_CFLAGS": FLAGS}, check=True)


def test(arguments: list[str]) -> int:
    # Python was not linked with the sanitizer, which also has to see C++ exceptions in SciPy.
    libraries = [
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so.6")
    ]
    environment = os.environ | {
        "LD_PRELOAD": " ".join(libraries),
        "ASAN_OPTIONS": "detect_leaks=0:allocator_may_return_null=1",
        "PYTHONMALLOC": "malloc",
        "PYTHONPATH": str(COPY / "cext"),
    }
    where = [sys.executable, "-c", "import wearcast_kernels; print(wearcast_kernels.__file__)"]
    if not subprocess.check_output(where, env=environment, text=True).startswith(str(COPY)):
        sys.exit("the tests would import the installed kernels, not the checked ones")
    # A sanitizer's report is lost if pytest holds the file descriptor when the process ends.
    options = ["--capture=sys"]
    # A function that cannot raise only prints its IndexError.
    options += ["-W", "error::pytest.PytestUnraisableExceptionWarning"]
    command = [sys.executable, "-m", "pytest", *options, "tests/kernels", *arguments]
    return subprocess.run(command, cwd=ROOT, env=environment).returncode


if __name__ == "__main__":
    build()
    sys.exit(test(sys.argv[1:]))
