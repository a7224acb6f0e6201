"""The kinds of file that wearcast writes, and how each is told from the others."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from wearcast.store.container import Entry, Refusal, attribute, unpack

Entries = dict[str, Entry]


@dataclass
class Format:
    """docs/run-files.md describes each. A change that an older reader would get wrong needs a
    new `version`; a further dataset that it can overlook does not.
    """

    name: str
    noun: str
    opener: str
    version: int = 1
    #: By version, the step that turns the entries of that version into those of the next. The
    #: steps run in memory, in order, as a file is opened; the file stays as it is.
    migrations: dict[int, Callable[[Entries], Entries]] = field(default_factory=dict)

    def attributes(self) -> dict[str, str | int]:
        return {"format": self.name, "format_version": self.version}

    def check(self, file: Any) -> int:
        """The file's version, if it is of this format and can be read."""
        name, version = attribute(file, "format"), attribute(file, "format_version")
        for other in (RUN, PROCESS):
            if name == other.name != self.name:
                raise Refusal(f"holds a {other.noun}, not a {self.noun}. {other.opener}")
        if name != self.name or not isinstance(version, int) or version < 1:
            raise Refusal(f"is an HDF5 file, but not a wearcast {self.noun}")
        if version > self.version:
            raise Refusal(
                f"comes from a newer wearcast: its format version is {version}, and this one reads "
                f"up to {self.version}. Upgrade wearcast to open it"
            )
        return version

    def entries(self, file: Any) -> Entries:
        """All that the file holds, in the layout of the present version."""
        version, entries = self.check(file), unpack(file)
        for step in range(version, self.version):
            entries = self.migrations[step](entries)
        return entries


RUN = Format("wearcast-run", "run", "For its fit, use wc.load_run(path).process()")
PROCESS = Format("wearcast-process", "process", "Open it with wc.load_process")
