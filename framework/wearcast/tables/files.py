"""The bytes of a user's file, and the encoding of its text."""

import codecs
import os
import re
import stat
import unicodedata
from pathlib import Path

from wearcast.core.access import is_confined, permitted
from wearcast.core.errors import InputError, suggest
from wearcast.tables import limits

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STEP = 2**22
# Western text has accented letters here and there; other scripts fill whole words with high bytes.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|[\xc0-\xff]{3}|[\x81\x83\x86-\x88\x8d\x8f\x90\x98\x9d]")
_LETTER = re.compile(rb"[\x8a\x8c\x8e\x9a\x9c\x9e\x9f\xc0-\xff]")
_UTF8_PAIR = re.compile(rb"[\xc2-\xc5\xd0\xd1][\x80-\xbf]")


def locate(name: str, folder: Path) -> Path:
    """The file that `name` means, also if it was typed on Windows or macOS.

    A study finds every file through this, so that the `files` of `wc.run` can limit it.

    Args:
        name: The path, as a study gives it.
        folder: What a relative path counts from: the argument of `Study.read`.

    Raises:
        InputError: The host forbids this path.
    """
    typed = name.replace("\\", "/")
    path = permitted(folder / (typed if is_confined() else os.path.expanduser(typed)))
    if os.path.exists(path):
        return path
    found = next((parent for parent in path.parents if os.path.exists(parent)), Path())
    for part in path.parts[len(found.parts) :]:
        alike = [other for other in _names_in(found) if _folded(other) == _folded(part)]
        found = permitted(found / (alike[0] if len(alike) == 1 else part))
    return next((one for one in (permitted(folder / name), found) if os.path.exists(one)), path)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)
    except (OSError, ValueError):
        return []


def read_bytes(path: Path, limit: int) -> bytes:
    """The whole of an ordinary file that has at most `limit` bytes."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or a device"
            raise InputError(f"{path} is {kind}, not a file")
        limits.check(status.st_size, limit, "bytes", str(path))
        return path.read_bytes()
    except FileNotFoundError:
        alike = [name for name in _names_in(path.parent)[:1000] if not name.startswith(".")]
        hint = suggest(path.name, alike)
        hint = f". {hint}" if hint.startswith("Did") else ""
        raise InputError(f"{path} does not exist{hint}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {reason}") from None


def find_encoding(data: bytes, given: str | None, place: str, remedy: str) -> tuple[str, list[str]]:
    """An encoding in which all of `data` is valid, and a warning if it had to be assumed."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding := marked or given or _unmarked_utf16(data):
        if line := _first_invalid_line(data, encoding):
            raise InputError(f"{place}, line {line}: this is not {encoding} text. {remedy}")
        return encoding, []
    if not (line := _first_invalid_line(data, "utf-8")):
        return "utf-8", []
    if _NOT_WESTERN.search(data):
        problem = "the text is neither UTF-8 nor in the Western code page"
        raise InputError(f"{place}, line {line}: {problem}. {remedy}")
    if _UTF8_PAIR.search(data):
        raise InputError(f"{place}, line {line}: this is not UTF-8, though other text is. {remedy}")
    if not (letter := _LETTER.search(data)):
        return "cp1252", []  # signs such as ° and µ are the same in every Windows code page
    before, after = data[: letter.start()][-20:], data[letter.start() :][:20]
    word = re.split(r"\W", before.decode("cp1252"))[-1] + re.split(r"\W", after.decode("cp1252"))[0]
    assumed = f"{place} is not UTF-8, and was read in the Western code page, cp1252."
    return "cp1252", [f"{assumed} If {word!r} is misspelt: {remedy[0].lower()}{remedy[1:]}."]


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _first_invalid_line(data: bytes, encoding: str) -> int:
    """0 if there is none."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(data), _STEP):
        try:
            decoder.decode(data[start : start + _STEP], final=start + _STEP >= len(data))
        except UnicodeError as error:
            end = start + getattr(error, "start", 0)
            return max(data.count(b"\n", 0, end), data.count(b"\r", 0, end)) + 1
    return 0
