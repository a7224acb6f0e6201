"""The kernels built in other ways: from outside Cython, without OpenMP, and wrongly."""

import os
import platform
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from scipy import special

import wearcast_kernels

ROOT = Path(__file__).parents[1]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")


def python(code, cwd, **environment):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    return subprocess.check_output(command, cwd=cwd, env=os.environ | environment, text=True)


def test_outside_cython_code_can_cimport_the_kernel(tmp_path):
    manual = (ROOT / "docs/kernels.md").read_text("utf-8")
    (tmp_path / "outside.pyx").write_text(manual.split("```cython\n")[1].split("```")[0])
    build = "from Cython.Build.Cythonize import main; main(['-i', '-q', 'outside.pyx'])"
    # Cython searches sys.path, which an editable install is not on.
    python(build, tmp_path, CFLAGS="-O0", PYTHONPATH=str(Path(*wearcast_kernels.__path__).parent))
    use = "import outside; print(*outside.median_and_tails(24.0))"
    median, cdf, sf = map(float, python(use, tmp_path).split())
    assert special.gammaincc(median, 24) == pytest.approx(0.5, rel=1e-12)
    assert (cdf, sf) == pytest.approx((0.5, 0.5), rel=1e-12)


@on_linux
def test_the_kernels_build_and_run_without_openmp(tmp_path):
    shutil.copy(ROOT / "setup.py", tmp_path)
    package = tmp_path / "cext/wearcast_kernels"
    generated = shutil.ignore_patterns("*.so", "_*.c")
    shutil.copytree(ROOT / "cext/wearcast_kernels", package, ignore=generated)
    for other in set(package.glob("_*.pyx")) - {package / "_gamma.pyx"}:
        other.unlink()
    python(
        """
        import runpy, sys
        sys.argv = ["setup.py", "build_ext", "--build-lib", "cext"]
        runpy.run_path("setup.py", run_name="__main__")
        """,
        tmp_path,
        WEARCAST_OPENMP="0",
        WEARCAST_CFLAGS="-Og",
    )
    code = """
        import numpy as np
        from wearcast_kernels import gamma
        print(gamma.fixed("cdf", np.full(100_000, 20.0), 24)[-1])
        assert "libgomp" not in open("/proc/self/maps").read()
        """
    cdf = float(python(code, package.parent, OMP_NUM_THREADS="2"))
    assert cdf == pytest.approx(special.gammaincc(20, 24), rel=1e-12)


def build_with_a_missing_symbol(folder, **environment):
    shutil.copy(ROOT / "setup.py", folder)
    package = folder / "cext/wearcast_kernels"
    package.mkdir(parents=True)
    (package / "_tiny.pyx").write_text("cdef extern int nowhere()\nimport numpy\nnowhere()\n")
    command = [sys.executable, "setup.py", "build_ext", "--build-lib", "cext"]
    environment = os.environ | {"WEARCAST_CFLAGS": "-O0", "WEARCAST_OPENMP": "0", **environment}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr, list(package.glob("*.so"))


@on_linux
def test_a_build_that_cannot_import_a_kernel_fails_and_leaves_none(tmp_path):
    status, printed, built = build_with_a_missing_symbol(tmp_path)
    assert status != 0 and built == []
    assert "_tiny was built, but cannot be imported" in printed and "nowhere" in printed


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not shutil.which("aarch64-linux-gnu-gcc"),
    reason="needs Debian's gcc-aarch64-linux-gnu",
)
def test_a_build_for_another_machine_is_not_imported(tmp_path):
    compiler = "aarch64-linux-gnu-gcc"
    status, printed, built = build_with_a_missing_symbol(
        tmp_path, CC=compiler, LDSHARED=f"{compiler} -shared"
    )
    assert status == 0 and len(built) == 1
    assert "built for another machine" in printed
