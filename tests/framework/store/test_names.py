"""Names from users' files stay text: in HTML, in plots and in the terminal, and never as paths."""

import base64
import dataclasses
import json
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np

import wearcast as wc
from wearcast.store.hdf5 import encode

# Markup for HTML, a faulty formula for matplotlib, markup for Rich, a template, and a path.
MARK = r'_"><q>$\x$[/b]{{1}}../'
ESCAPES = "\x1b]0;title\x07\x9b2J\u202e"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.drawn = set(), "", ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            image = base64.b64decode(dict(attributes)["src"].partition(",")[2])
            self.drawn += "".join(ElementTree.fromstring(image).itertext())

    def handle_data(self, text):
        self.text += text


def renamed(run):
    """The run with the mark in its title and in the name of each asset, component and column."""
    names = {
        run.title,
        *run.results.get("assets/asset", ()),
        *run.results.get("components/name", ()),
    }
    for source in run.sources:
        names |= {name for name in source.get("columns", {}).values() if isinstance(name, str)}

    def mark(value, key=None):
        if isinstance(value, dict):
            inner = {name: mark(item, name) for name, item in value.items()}
            return {mark(name) if " " in name else name: item for name, item in inner.items()}
        if isinstance(value, list):
            return [mark(item) for item in value]
        if isinstance(value, np.ndarray) and value.dtype.kind == "U":
            return np.array(mark(value.tolist()), dtype=str)
        return MARK + value + ESCAPES if isinstance(value, str) and value in names else value

    parts = ("study", "summary", "sources", "inputs", "results")
    return dataclasses.replace(run, id="../../id", **{p: mark(getattr(run, p)) for p in parts})


def test_names_in_a_run_of_any_kind_stay_text(of_each_kind, command, tmp_path):
    path = tmp_path / "a" / "b" / "run.h5"
    path.parent.mkdir(parents=True)
    run = renamed(wc.load_run(of_each_kind))
    path.write_bytes(encode(run))
    for arguments in (["show", path], ["list", path.parent], ["compare", path, of_each_kind]):
        shown = command("runs", *arguments).out
        assert MARK in shown
        assert not set(shown) & set("\x1b\x07\x9b\u202e")
    assert command("runs", "export", path).status == command("runs", "report", path).status == 0
    written = {one.relative_to(tmp_path).as_posix() for one in tmp_path.rglob("*.*")}
    assert written == {"a/b/run.h5", "a/b/run.csv", "a/b/run.html"}
    page = Page(path.with_suffix(".html"))
    assert "q" not in page.tags
    assert MARK in page.text
    if {"assets/asset", "components/name"} & run.results.keys():
        assert MARK in page.drawn


def test_names_in_a_file_reach_the_run_as_typed_and_messages_as_text(command, tmp_path, no_figures):
    name = f"{MARK}{ESCAPES}x".replace('"', "")
    file = tmp_path / "wear.csv"
    rows = [f"{name},{time},{level}" for time, level in enumerate([0, 1, 2.5, 3, 4.2])]
    file.write_text("\n".join([f"asset,time,{name}", *rows]), "utf-8")
    flags = "--threshold", 9, "--asset", "asset", "--time", "time", "--out", tmp_path / "runs"
    done = command("rul", file, *flags, "--value", name, "--json")
    assert json.dumps(name) in done.out
    assert done.json["assets"][0]["asset"] == name
    assert {path.suffix for path in (tmp_path / "runs").iterdir()} == {".h5", ".html"}
    refusal = command("rul", file, *flags, "--value", "\x1b[2J")
    assert refusal.status == 2
    assert "\x1b" not in refusal.err
