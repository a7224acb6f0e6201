"""A host's own use of matplotlib, and its forks, while a report is drawn."""

import multiprocessing
import os
import threading

import matplotlib
import pytest

from wearcast.report import settings
from wearcast.report.figures import as_image
from wearcast.report.page import Figure


def line(canvas):
    canvas.add_subplot().plot([0, 1], [0, 1])


def image(draw=line):
    return as_image(Figure(caption="a line", draw=draw))


@pytest.fixture
def drawing():
    """Another thread stands in the middle of a figure."""
    begun, done = threading.Event(), threading.Event()
    thread = threading.Thread(target=image, args=[lambda canvas: (begun.set(), done.wait(60))])
    thread.start()
    begun.wait(60)
    yield lambda: (done.set(), thread.join())
    done.set()
    thread.join()


def test_the_hosts_settings_are_neither_changed_nor_put_back(request):
    with matplotlib.rc_context({"font.size": 20}):
        finish = request.getfixturevalue("drawing")
        assert (matplotlib.rcParams["font.size"], matplotlib.rcParams["axes.grid"]) == (20, False)
        matplotlib.rcParams["lines.linewidth"] = 7
        finish()
        assert matplotlib.rcParams["lines.linewidth"] == 7
        assert type(matplotlib.rcParams) is matplotlib.RcParams


def test_the_hosts_settings_do_not_reach_the_report():
    usual = image()
    with matplotlib.rc_context({"axes.facecolor": "black", "lines.linewidth": 7, "font.size": 20}):
        assert image() == usual


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_that_is_forked_meanwhile_can_draw(drawing, monkeypatch):
    monkeypatch.setattr(settings, "_PATIENCE", 0.01)
    child = multiprocessing.get_context("fork").Process(target=image, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0
