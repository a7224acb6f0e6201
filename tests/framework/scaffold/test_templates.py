"""Each new package passes its own tests. tests/install builds them, and runs every check."""

import importlib
import runpy
import sys
import tomllib
from pathlib import Path

import pytest

import wearcast as wc
from wearcast.registry.hookspecs import INTERFACES
from wearcast.scaffold import new_package
from wearcast.scaffold.commands import next_steps, typed

QUICK = ("policy", "trend")


@pytest.mark.parametrize("interface", INTERFACES)
def test_a_new_package_passes_its_own_tests(interface, tmp_path, monkeypatch):
    source, tests, project, _ = new_package(tmp_path, interface, f"new-{interface}")
    assert tomllib.loads(project.read_text("utf-8"))["project"]["dependencies"] == []
    monkeypatch.syspath_prepend(source.parents[1])
    with wc.Registry().active() as registry:
        registry.add_provider(importlib.import_module(source.parent.name), "new")
        found = runpy.run_path(str(tests))
        for check in found.pop("test_contract").pytestmark[0].args[1]:
            if interface in QUICK:
                check()
        (case,) = [test for name, test in found.items() if name.startswith("test_")]
        case()


def test_a_command_is_quoted_for_the_shell_at_hand():
    words = ["python", "-e", r"C:\Users\kari\bend", r"C:\R&D\my bend"]
    assert typed(words, windows=True) == r'python -e C:\Users\kari\bend "C:\R&D\my bend"'
    assert typed(["-e", "/home/kari/my bend"], windows=False) == "-e '/home/kari/my bend'"


def test_the_next_steps_name_this_interpreter(monkeypatch):
    monkeypatch.setattr(sys, "executable", r"C:\Program Files\Python\python.exe")
    install, _, hint = next_steps(Path("bend"), "bend", windows=True)
    assert install.startswith(r'    "C:\Program Files\Python\python.exe" -m pip install -e ')
    assert "PowerShell" in hint
