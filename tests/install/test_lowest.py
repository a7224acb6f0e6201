"""The lowest version of everything that pyproject.toml declares, with kernels built by Clang.

One environment serves both purposes, since each build and each install takes a minute.
"""

import os
import re
import shutil
import sys
import tomllib

import pytest

pytestmark = [
    pytest.mark.install,
    pytest.mark.skipif(sys.version_info >= (3, 12), reason="old versions have no wheels for this"),
    pytest.mark.skipif(not shutil.which("clang") and "CI" not in os.environ, reason="needs clang"),
]


def lowest(requirement):
    name, version = re.fullmatch(r"([\w-]+)>=([\d.]+)", requirement).groups()
    return f"{name}=={version}"


@pytest.fixture(scope="module")
def home(new_home):
    home = new_home()
    declared = tomllib.loads((home.folder / "clone/pyproject.toml").read_text("utf-8"))
    extras = declared["project"]["optional-dependencies"]
    needs = [*declared["build-system"]["requires"], *declared["project"]["dependencies"]]
    needs += [requirement for extra in extras.values() for requirement in extra]
    home.install(*map(lowest, needs), "pytest", "hypothesis", "mpmath")
    clang = {"CC": "clang", "LDSHARED": "clang -shared"}
    home.install("--no-build-isolation", "--no-deps", "./clone", **clang)
    return home


def test_every_demo_runs_in_one_folder(home):
    assert "wearcast works" in home.call("python", "clone/tests/install/try_installed.py")


def test_the_kernels_that_clang_built_pass_their_tests(home):
    (kernel,) = home.folder.glob("environment/lib/*/site-packages/wearcast_kernels/_design.*.so")
    assert b"clang version" in kernel.read_bytes()
    assert " passed" in home.call("pytest", "clone/tests/kernels")


def test_a_study_runs_on_dask(home):
    assert " passed" in home.call(
        "pytest", "clone/tests/framework/runner/test_cluster.py", "-k", "same_results"
    )
