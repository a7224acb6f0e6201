"""The last commit, as a user gets it: built, installed in an empty environment, and run elsewhere.

These tests compile the kernels again, so they have a target of their own: make test-install.
"""

import json
import os
import shutil
import sys
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

pytestmark = pytest.mark.install
INTERFACES = ["erosion", "threshold", "degradation", "policy", "indicator", "trend", "study"]
QUICK = {"WEARCAST_CFLAGS": "-O0"}
PACKAGES = ["paris-law", "compound-poisson"]


@pytest.fixture(scope="module")
def home(new_home):
    home = new_home()
    address = f"git+{(home.folder / 'clone').as_uri()}"
    with ThreadPoolExecutor() as pool:
        from_git = pool.submit(home.install, "--no-deps", "--target", "from-git", address, **QUICK)
        home.call(sys.executable, "clone/tools/wheel.py", "dist")
        home.install(*home.folder.glob("dist/*.whl"), "pytest", "setuptools>=77")
        from_git.result()
    return home


@pytest.fixture(scope="module")
def with_plugins(home):
    for interface in INTERFACES:
        home.wearcast(
            "plugins", "new", interface, "--interface", interface, "--name", f"my-{interface}"
        )
    folders = [
        *(f"./{interface}" for interface in INTERFACES),
        *(f"./clone/examples/{name}" for name in PACKAGES),
    ]
    home.install("--no-deps", "--no-build-isolation", *folders)
    return home


def test_the_wheel_holds_types_and_the_kernels_declarations(home):
    (wheel,) = home.folder.glob("dist/*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    packages = ["wearcast", "wearcast_plugins", "wearcast_kernels"]
    assert [package for package in packages if f"{package}/py.typed" not in names] == []
    assert {".pyi", ".pxd"} <= {Path(name).suffix for name in names}


def test_the_wheel_holds_every_file_of_the_packages(home):
    (wheel,) = home.folder.glob("dist/*.whl")
    tracked = home.call(shutil.which("git"), "-C", "clone", "ls-files", "framework", "plugins")
    wanted = {path.partition("/")[2] for path in tracked.splitlines()}
    assert wanted - set(zipfile.ZipFile(wheel).namelist()) == set()


def test_the_wheel_runs_every_demo_with_no_compiler_and_its_own_openmp(home):
    (wheel,) = home.folder.glob("dist/*.whl")
    assert "manylinux" in wheel.name
    home.call("python", "clone/tests/install/try_installed.py", PATH=str(home.bin))
    code = "import wearcast_kernels.gamma; print(open('/proc/self/maps').read())"
    loaded = {word for word in home.call("python", "-c", code).split() if "libgomp" in word}
    assert loaded and all("wearcast.libs" in path for path in loaded)


def test_the_wheel_and_a_git_url_give_the_same_demo(home):
    elsewhere = {"PYTHONPATH": str(home.folder / "from-git")}
    found = home.call(
        "python", "-c", "import wearcast_kernels as k; print(k.__file__)", **elsewhere
    )
    assert "from-git" in found
    wheel, git = home.wearcast("demo"), home.wearcast("demo", **elsewhere)
    assert wheel["assets"][0]["status"] == "ok"
    assert git["assets"][0]["q50"] == pytest.approx(wheel["assets"][0]["q50"], rel=1e-4)
    assert Path(wheel["run"]).with_suffix(".html").exists()


def test_new_packages_are_listed_and_pass_their_own_tests(with_plugins):
    listed = with_plugins.wearcast("plugins", "list")
    outside = {p["name"] for p in listed["plugins"] if p["provider"] != "wearcast"}
    assert outside == {*PACKAGES, *(f"my-{interface}" for interface in INTERFACES)}
    assert listed["warnings"] == []
    folders = [*INTERFACES, *(f"clone/examples/{name}" for name in PACKAGES)]
    assert " passed" in with_plugins.call("pytest", "-c", os.devnull, "--rootdir", ".", *folders)


@pytest.mark.parametrize(
    ("example", "changes", "plugins"),
    [
        (
            "wall-thickness",
            {
                "degradation": {"model": "my-degradation"},
                "threshold": {"model": "my-threshold", "low": 6.5, "high": 7.5},
                "policy": {"model": "my-policy", "interval": 2, "act_at": 8.5},
                "backtest": None,
            },
            ["my-degradation", "my-threshold", "my-policy"],
        ),
        ("choke", {"indicator": {"model": "my-indicator"}}, ["my-indicator"]),
        (
            "subsea-field",
            {
                "component": [
                    {
                        "name": "pipe",
                        "inlets": ["north well", "south well"],
                        "diameter": "5 in",
                        "wall": "14 mm",
                        "minimum_wall": "8 mm",
                        "mechanisms": [{"model": "my-erosion"}],
                    }
                ],
                "sweep": [],
            },
            ["my-erosion"],
        ),
    ],
)
def test_new_plugins_work_in_studies_and_show_in_the_run(with_plugins, example, changes, plugins):
    folder = with_plugins.folder / "clone/framework/wearcast/examples" / example
    study = tomllib.loads((folder / f"{example}.toml").read_text()) | changes
    program = f"""
import json, os, wearcast as wc
out = os.getcwd()
os.chdir({str(folder)!r})
run = wc.load_run(wc.run({study!r}, out, report=True).path)
print(json.dumps([run.versions["plugins"], run.path.with_suffix(".html").read_text("utf-8")]))
"""
    stored, report = json.loads(with_plugins.call("python", "-c", program))
    assert {f"wearcast-{name}" for name in plugins} <= {plugin["provider"] for plugin in stored}
    assert [name for name in plugins if name not in report] == []
