"""Finds the manual's pages, and runs the examples on them.

A page's examples run in order, in a folder that holds the files of every demo.

- A block with a title, such as ```csv title="tests.csv", is saved under that name.
- A TOML block with a `kind` is a whole study. Any other amends the page's latest whole study, or
  the demo that the line above it names: `<!-- amends: subsea-field -->`.
"""

import re
import textwrap
import tomllib
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import wearcast as wc
from tools.markdown import GENERATED
from wearcast import examples
from wearcast.cli import main

ROOT = Path(__file__).parents[1]
_PLACES = ("*.md", "docs/**/*.md", "benchmarks/*.md", "examples/*/*.md")
PAGES = [page for place in _PLACES for page in sorted(ROOT.glob(place))]
HAND_WRITTEN = [page for page in PAGES if GENERATED not in page.read_text("utf-8")]
_BLOCK = re.compile(
    r"^(?: *<!-- amends: (?P<amends>\S+) -->\s*\n)?"
    r' *```(?P<language>\w*)(?: title="(?P<title>[^"]+)")?\n(?P<text>.*?)^ *```',
    re.M | re.S,
)


@dataclass
class Block:
    amends: str | None
    language: str
    title: str | None
    text: str


def blocks(page):
    found = _BLOCK.finditer(page.read_text("utf-8"))
    return [Block(**m.groupdict() | {"text": textwrap.dedent(m["text"])}) for m in found]


def save(block):
    if block.title:
        Path(block.title).parent.mkdir(parents=True, exist_ok=True)
        Path(block.title).write_text(block.text, "utf-8")


def amended(old, new):
    """A table that names its model or its file is replaced whole. Entries are matched by name."""
    if isinstance(old, dict) and isinstance(new, dict) and not {"model", "file"} & set(new):
        return old | {key: amended(old.get(key), value) for key, value in new.items()}
    if isinstance(old, list) and isinstance(new, list) and _named(old) and _named(new):
        by_name = [{entry["name"]: entry for entry in entries} for entries in (old, new)]
        return list(amended(*by_name).values())
    return new


def _named(entries):
    return all(isinstance(entry, dict) and "name" in entry for entry in entries)


def run_examples(page):
    """Run a page's Python and its studies in the current folder. Gives the names and the runs."""
    demos = {name: examples.copy(name, Path.cwd())[0] for name in examples.names()}
    names, runs, whole = {"__name__": "__main__"}, [], None
    for block in blocks(page):
        save(block)
        if block.language == "python":
            exec(compile(block.text, page.name, "exec"), names)
        elif block.language == "toml":
            table = tomllib.loads(block.text)
            if "project" in table:  # a package's pyproject.toml
                continue
            if "kind" in table:
                whole = table
            base = tomllib.loads(demos[block.amends].read_text("utf-8")) if block.amends else whole
            assert base, f"say which demo this amends:\n{block.text}"
            runs.append(wc.run(amended(base, table)))
    return names, runs


def follow(page):
    """Do in the current folder what a tutorial tells its reader. Gives the runs that this made."""
    made = {}
    for block in blocks(page):
        save(block)
        if block.amends:
            with open(f"wearcast-demo/{block.amends}.toml", "a", encoding="utf-8") as study:
                study.write(f"\n{block.text}")
        for line in block.text.splitlines() if block.language == "sh" else ():
            program, *arguments = line.split()  # with no quoting, so that any shell takes it
            assert program == "wearcast"
            with mock.patch("webbrowser.open", return_value=True):
                try:
                    main(arguments)
                except SystemExit as stop:
                    assert not stop.code, line
            made |= dict.fromkeys(Path.cwd().glob("*/*.h5"))
    return [wc.load_run(path) for path in made]
