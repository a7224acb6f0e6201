"""Commands for a person to type, in the shell that their system has."""

import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path


def typed(words: Sequence[str], windows: bool) -> str:
    """One command line. On Windows it suits both cmd and PowerShell, which share double quotes."""
    if not windows:
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"' for word in words)


def next_steps(folder: Path, name: str, windows: bool = sys.platform == "win32") -> list[str]:
    """The lines that install the new package beside this wearcast, and check it."""
    on_path = shutil.which("python")
    # Not resolved: the interpreters of two environments may be links to one file.
    same = on_path and Path(on_path).absolute().parent == Path(sys.executable).parent
    python = "python" if same else sys.executable
    commands = (
        [python, "-m", "pip", "install", "-e", str(folder.absolute())],
        [python, "-m", "wearcast", "plugins", "check", name],
    )
    lines = [f"    {typed(words, windows)}" for words in commands]
    if lines[0].lstrip().startswith('"'):
        lines.append("In PowerShell, begin each line with &.")
    return lines
