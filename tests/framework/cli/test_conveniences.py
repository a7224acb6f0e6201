"""`latest`, `--open`, the list of demos, and the examples in the help."""

import json
import shlex

import pytest
import typer

import wearcast as wc
from wearcast import examples
from wearcast.cli import app

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture(autouse=True)
def opened(monkeypatch, tmp_path):
    """The addresses that a browser was asked to open."""
    monkeypatch.chdir(tmp_path)
    addresses = []
    monkeypatch.setattr("webbrowser.open", lambda address: addresses.append(address) or True)
    return addresses


def test_latest_is_the_run_made_last_whatever_its_name(command, fleet_study):
    first, last = (wc.run(fleet_study(3, title=title), "runs") for title in ("one", "two"))
    last.path.rename("runs/000.h5")
    for name in ("latest", "runs/latest"):
        assert json.loads(command("runs", "show", name, "--json").out)["title"] == "two"
    compared = json.loads(command("runs", "compare", first.id, "latest", "--json").out)
    assert last.id in compared["runs"][1]
    for verb in ("export", "report"):
        assert "000." in command("runs", verb, "latest").out
    assert last.id in command("runs", "rerun", "latest").out


def test_latest_is_not_guessed(command, fleet_study, tmp_path):
    (tmp_path / "runs").mkdir()
    assert "no runs" in command("runs", "show", "latest").err
    wc.run(fleet_study(3), "runs")
    (tmp_path / "runs/broken.h5").write_text("not a run")
    refused = command("runs", "show", "latest")
    assert refused.status == 2 and "broken.h5" in refused.err


def test_after_a_demo_its_run_is_the_latest_and_its_report_opens(command, opened, tmp_path):
    made = json.loads(command("demo", "eroding-bend", "--open", "--json").out)
    (page,) = tmp_path.resolve().glob("wearcast-demo/*.html")
    page.unlink()
    assert made["title"] in command("runs", "show", "latest", "--open").out
    assert opened == [page.as_uri()] * 2 and page.exists()


def test_without_a_browser_the_report_is_named(command, fleet_study, monkeypatch):
    monkeypatch.setattr("webbrowser.open", lambda address: False)
    run = wc.run(fleet_study(3), "runs")
    done = command("runs", "report", "latest", "--open")
    assert done.status == 0 and f"{run.id}.html" in done.err


def test_the_demos_are_listed_and_none_is_run(command, tmp_path):
    listed = json.loads(command("demo", "--list", "--json").out)["demos"]
    assert [one["name"] for one in listed] == examples.names()
    assert "valve-testing" in command("demo", "--list").out and not list(tmp_path.iterdir())


def test_every_command_has_examples_that_it_would_accept():
    root = typer.main.get_command(app)
    waiting = [root]
    while waiting:
        one = waiting.pop()
        waiting += getattr(one, "commands", {}).values()
        _, _, *lines = one.epilog.splitlines()
        assert lines
        for line in lines:
            target, (_, *words) = root, shlex.split(line)
            while hasattr(target, "commands"):
                target = target.commands[words.pop(0)]
            target.make_context("wearcast", words)  # raises on an unknown or missing argument
