import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


class Home:
    """A folder outside the checkout, with an empty environment and a clone of the last commit."""

    def __init__(self, folder):
        self.folder, self.bin = folder, folder / "environment/bin"
        self.call(sys.executable, "-m", "venv", "--without-pip", "environment")
        subprocess.run(["git", "clone", "--quiet", ROOT, folder / "clone"], check=True)

    def call(self, program, *arguments, **variables):
        command = [self.bin / program, *arguments]
        environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | variables
        done = subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def install(self, *arguments, **variables):
        pip = [sys.executable, "-m", "pip", "--python", self.bin / "python"]
        self.call(*pip, "install", "--no-compile", *arguments, **variables)

    def wearcast(self, *arguments, **variables):
        return json.loads(self.call("wearcast", *arguments, "--json", **variables))


@pytest.fixture(scope="session")
def new_home(tmp_path_factory):
    return lambda: Home(tmp_path_factory.mktemp("home"))
