"""The kernel inside someone else's program: its threads, its forks and its environment."""

import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from wearcast_kernels import gamma, threads

LAW = gamma.Law("weibull", 8, 16, 1)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs fork and /proc")


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"} | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done


def fleet(shift=0):
    level = np.linspace(0, 15, 400)[:, None] + shift
    return np.hstack(
        [
            gamma.fixed("cdf", np.linspace(0, 90, 250), 4 * (16 - level)),
            gamma.fixed("ppf", np.linspace(0, 1, 50), 4 * (16 - level)),
            gamma.random("ppf", [0.05, 0.5], 4, level, LAW),
        ]
    )


@pytest.fixture
def set_threads():
    yield threads.set_threads
    threads.set_threads(None)


def test_the_number_of_threads_changes_no_result(set_threads):
    set_threads(1)
    alone = fleet()
    set_threads(3)
    assert_array_equal(fleet(), alone)


def test_several_threads_may_call_at_once(set_threads):
    set_threads(2)
    shifts = np.linspace(0, 1, 8)
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(fleet, shifts)), list(map(fleet, shifts)))


@on_linux
def test_one_asset_starts_no_thread_and_a_forked_child_does_not_hang():
    python(
        """
        import os, signal
        import numpy as np
        from wearcast_kernels import gamma

        before = os.listdir("/proc/self/task")
        gamma.fixed("cdf", np.arange(250.0), 30)
        gamma.random("ppf", [0.05, 0.5, 0.95], 4, 12, gamma.Law("gamma", 64, 0.25, 1))
        assert os.listdir("/proc/self/task") == before

        shape = np.linspace(0, 90, 200_000)
        in_parent = gamma.fixed("cdf", shape, 30)
        if (child := os.fork()) == 0:
            signal.alarm(60)
            os._exit(0 if (gamma.fixed("cdf", shape, 30) == in_parent).all() else 1)
        assert os.waitpid(child, 0)[1] == 0
        assert (gamma.fixed("cdf", shape, 30) == in_parent).all()
        """,
        OMP_NUM_THREADS="2",
    )


def test_the_environment_chooses_the_vector_path():
    code = "from wearcast_kernels import gamma; print(gamma.vector_path(), end='')"
    assert python(code, WEARCAST_SIMD="plain").stdout == "plain"
    mistyped = python(code, WEARCAST_SIMD="avx3")
    assert mistyped.stdout == gamma.vector_paths()[0]
    assert "WEARCAST_SIMD is ignored: 'avx3'" in mistyped.stderr


@on_linux
def test_a_fork_before_the_import_is_noticed_too():
    code = """
        import os
        child = os.fork()
        from wearcast_kernels import threads
        if child:
            os.waitpid(child, 0)
        print(threads.get_threads())
        """
    assert python(code, OMP_NUM_THREADS="3").stdout.split() == ["1", "3"]
