"""Study files, in TOML."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wearcast.errors import InputError, OptionError


@dataclass(frozen=True)
class StudyFile:
    path: Path
    text: str
    table: dict[str, Any]

    def place(self, error: OptionError) -> InputError:
        """The error, with this file's name."""
        return InputError(f"{self.path}: {error}")


def read_study(path: Path) -> StudyFile:
    try:
        text = path.read_text(encoding="utf-8-sig")
        return StudyFile(path, text, tomllib.loads(text))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path} is not a valid TOML file: {error}") from None
