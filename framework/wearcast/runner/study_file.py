"""Study files, in TOML. A fault in one is traced to its key and line."""

import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wearcast.core.errors import InputError, OptionError
from wearcast.tables import limits
from wearcast.tables.files import find_encoding, locate, read_bytes

# A string that is never closed matches too, so that no text is scanned twice.
_STRING = (
    r'"""(?:[^\\"]|\\.|"(?!""))*+"{0,5}|'
    r"'''(?:[^']|'(?!''))*+'{0,5}|"
    r'"(?:[^\\"\n]|\\[^\n])*+"?|'
    r"'[^'\n]*'?"
)
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|[\[\]{{}}=,\n]|[^\s\[\]{{}}=,#\"']+", re.S)
# In double quotes, the backslashes of data\new\table.csv would stand for other characters.
_WINDOWS_PATH = re.compile(r"""(\bfile[ \t]*=[ \t]*)"([^"\n]*+)\"""")
_TYPESET_SPACE = re.compile(rf"({_STRING}|#[^\n]*)|[\u00a0\u2007\u202f\u3000]", re.S)
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".parquet")


@dataclass(frozen=True)
class StudyFile:
    path: Path
    text: str
    table: dict[str, Any]

    def place(self, error: OptionError) -> InputError:
        """The error, with this file's name and the line of its key, or else of the key's table."""
        lines = dict(_key_lines(self.text))
        key = self._whole_key(error, lines)
        outer = [key[: match.start()] for match in re.finditer(r"[.\[]|$", key)]
        line = next((f", line {lines[part]}" for part in reversed(outer) if part in lines), "")
        return InputError(f"{self.path}{line}: {OptionError(key, error.problem)}")

    def _whole_key(self, error: OptionError, lines: dict[str, int]) -> str:
        """A reader knows its key, such as `file`, but not in which table it stands."""
        if error.key in lines or not error.key:
            return error.key
        keys = [key for key in lines if key.endswith(f".{error.key}")]
        if len(keys) > 1:
            text = self.text.split("\n")
            keys = [key for key in keys if _is_quoted_in(text[lines[key] - 1], error.problem)]
        return keys[0] if len(keys) == 1 and "required" not in error.problem else error.key


def _is_quoted_in(line: str, problem: str) -> bool:
    names = (re.split(r"[/\\]", string[1:-1])[-1] for string in re.findall(_STRING, line))
    return any(name and name in problem for name in names)


def read_study(path: Path) -> StudyFile:
    """Read a study file as an editor on any system saves it."""
    path = locate(str(path), Path())
    if path.suffix.lower() in _TABLES:
        raise InputError(
            f"{path} is a table, not a study file. For the remaining life from its readings: "
            f"wearcast rul {path} --threshold X"
        )
    if path.suffix.lower() == ".h5":
        raise InputError(f"{path} is a stored run. To run it again: wearcast runs rerun {path}")
    data = read_bytes(path, limits.STUDY_BYTES)
    remedy = "Save it as UTF-8"
    encoding, warnings = find_encoding(data, None, str(path), remedy)
    if warnings:
        line = re.split(rb"[\x80-\xff]", data, maxsplit=1)[0].count(b"\n") + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8 text. {remedy}")
    text = unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", data.decode(encoding)))
    _check_nesting(text, path)
    text = _WINDOWS_PATH.sub(_forward_slashes, text)
    text = _TYPESET_SPACE.sub(lambda match: match[1] or " ", text)
    try:
        table = tomllib.loads(text)
    except ValueError as error:  # also of a whole number with thousands of digits
        raise InputError(_syntax_fault(path, text, str(error))) from None
    if not table:
        raise InputError(f'{path} is empty. A study starts with its kind, as in kind = "prognosis"')
    return StudyFile(path, text, table)


def _forward_slashes(match: re.Match[str]) -> str:
    path = match[2]
    if "\\" not in re.sub(r"\\\\|\\u[0-9a-fA-F]{4}", "", path):
        return match[0]  # it is escaped as TOML wants
    return f'{match[1]}"{path.replace(chr(92), "/")}"'


def _check_nesting(text: str, path: Path) -> None:
    depth = parts = 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        depth += (token in ("[", "{")) - (token in ("]", "}") and depth > 0)
        if token in "[]{}=,\n":
            parts = 0
        elif token[0] not in "\"'#":
            parts += token.count(".")
        if depth + parts > limits.STUDY_NESTING:
            line = text.count("\n", 0, match.start()) + 1
            problem = f"tables and lists are nested more than {limits.STUDY_NESTING} deep"
            raise InputError(f"{path}, line {line}: {problem}")


def _syntax_fault(path: Path, text: str, message: str) -> str:
    lines = text.rstrip("\n").split("\n")
    found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", message, re.S)
    if not found:
        return f"{path} is not a valid TOML file: {message}"
    number = min(int(found[2] or len(lines)), len(lines))
    line, problem = lines[number - 1].strip(), f"{found[1][0].lower()}{found[1][1:]}"
    key, assigns, value = (part.strip() for part in line.partition("="))
    if re.search("[“”‘’„]", value[:1]):
        problem = 'use straight quotation marks, as in "text"'
    elif re.match(r"-?\d+,\d", value):
        problem = "write numbers with a decimal point, and without commas"
    elif problem == "cannot overwrite a value":
        problem = "this key is given twice"
    elif problem.startswith(("invalid value", "expected newline")) and re.match(r"\w", value):
        problem = f'{problem}. Text, and a number with a unit, need quotes, as in "5 in"'
    what = f"{key:.60}: " if assigns and not line.startswith("[") else f"{line!r:.60}: "
    return f"{path}, line {number}: {what}{problem}"


def _key_lines(text: str) -> Iterator[tuple[str, int]]:
    """Each key of a valid TOML text, dotted as errors have it (`source[2].name`), and its line."""
    entries: Counter[str] = Counter()
    table = key = ""
    line, held = 1, ""
    # Each open list or inline table: its key, and for a list the number of its present entry.
    nest: list[tuple[str, int]] = []
    wants_key = True
    for token in _TOKEN.findall(text):
        if token.startswith("#") or (token == "\n" and nest):
            pass
        elif token == "\n":
            held, wants_key = "", True
        elif wants_key and token == "]" and held.strip("["):
            table = ""
            *parents, last = _parts(held.lstrip("["))
            for part in parents:
                table = _joined(table, part)
                table += f"[{entries[table]}]" if table in entries else ""
            table = _joined(table, last)
            if held.startswith("[["):
                entries[table] += 1
                if entries[table] == 1:
                    yield table, line
                table += f"[{entries[table]}]"
            yield table, line
            held = ""
        elif wants_key and token == "=":
            key = nest[-1][0] if nest else table
            for part in _parts(held):
                key = _joined(key, part)
                yield key, line
            held, wants_key = "", False
        elif token in ("]", "}") and nest:
            nest.pop()
            wants_key = False
        elif wants_key:
            held += token
        elif token == ",":
            outer, entry = nest.pop()
            nest.append((outer, entry and entry + 1))
            wants_key = not entry
        else:
            if nest and nest[-1][1]:
                key = "{}[{}]".format(*nest[-1])
                yield key, line
            if token in ("[", "{"):
                nest.append((key, int(token == "[")))
                wants_key = token == "{"
        line += token.count("\n")


def _parts(dotted: str) -> list[str]:
    return [part.strip("\"'") for part in re.findall(r"\"[^\"]*\"|'[^']*'|[^.]+", dotted)]


def _joined(table: str, key: str) -> str:
    return f"{table}.{key}" if table else key
