"""The manual's examples run, and its links lead somewhere."""

import re

import pytest

import wearcast as wc
from tests.manual_examples import HAND_WRITTEN, PAGES, ROOT, amended, blocks, run_examples
from tools.markdown import anchor


def name(page):
    return page.relative_to(ROOT).as_posix()


def languages(page):
    return {block.language for block in blocks(page)}


WITH_EXAMPLES = [
    page
    for page in HAND_WRITTEN
    if languages(page) & {"python", "toml"}
    and not page.name.startswith("tutorial-")  # see test_tutorials.py
    and page.parent.name != "benchmarks"  # its example would add a case to the suite
]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name)
def test_the_examples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with wc.Registry().active():
        names, runs = run_examples(page)
    assert "wc" in names or "python" not in languages(page), "examples should show their imports"
    assert all(run.summary for run in runs)


def test_a_fragment_amends_a_study():
    study = {"a": {"x": 1}, "b": {"model": "m", "x": 1}, "c": [{"name": "n", "x": 1}]}
    fragment = {"a": {"y": 2}, "b": {"model": "k"}, "c": [{"name": "n", "y": 2}, {"name": "o"}]}
    assert amended(study, fragment) == {
        "a": {"x": 1, "y": 2},
        "b": {"model": "k"},
        "c": [{"name": "n", "x": 1, "y": 2}, {"name": "o"}],
    }


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files_and_headings(page):
    dead = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8")):
        file, _, heading = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (heading and heading not in anchors(target)):
            dead.append(link)
    assert dead == []


def anchors(page):
    text = page.read_text("utf-8")
    return [
        *map(anchor, re.findall(r"^#+ (.*)", text, re.M)),
        *re.findall(r"^::: (.*)", text, re.M),
    ]
