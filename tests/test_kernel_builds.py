"""The gamma kernel built in other ways: from outside Cython, without OpenMP, and for ARM."""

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
    manual = (ROOT / "docs/kernels.md").read_text()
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
        runpy.run_path("setup.py")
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


@pytest.mark.skipif(
    platform.machine() != "x86_64"
    or not all(map(shutil.which, ["aarch64-linux-gnu-gcc", "qemu-aarch64"])),
    reason="needs Debian's gcc-aarch64-linux-gnu and qemu-user",
)
def test_the_c_code_builds_and_runs_on_arm(tmp_path):
    source = ROOT / "cext/wearcast_kernels/src/gamma"
    (tmp_path / "main.c").write_text(
        """
        #include <stdio.h>
        #include "gamma.h"
        int main(void) {
            const gamma_path *path = gamma_supported(0);
            gamma_law law = {LAW_GAMMA, 64, 0.25, 1};
            double shape = 20, distance = 24, rate = 4, level = 0, fixed, random;
            path->fixed(GAMMA_CDF, 1, &shape, &distance, &fixed);
            path->random(GAMMA_CDF, &law, 1, &shape, &rate, &level, &random);
            printf("%s %.17g %.17g", path->name, fixed, random);
        }
        """
    )
    build = ["aarch64-linux-gnu-gcc", "-O1", "-static", f"-I{source}", f"-I{source.parent}"]
    build += ["main.c"]
    subprocess.run([*build, *source.glob("*.c"), "-lm"], cwd=tmp_path, check=True)
    name, *values = subprocess.check_output(["qemu-aarch64", tmp_path / "a.out"], text=True).split()
    assert name == "plain"
    expected = special.gammaincc(20, 24), special.betainc(64, 20, 0.5)
    assert tuple(map(float, values)) == pytest.approx(expected, rel=1e-9, abs=0)
