"""What a report says: its decision, its words, its sources, and what it leaves out."""

import json
import re
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas
from pydantic import Field

import wearcast as wc
from wearcast import examples
from wearcast.report import charts
from wearcast.runner import reports
from wearcast.studies import Figure

RELEASED = Path(__file__).parents[2] / "fixtures/runs/0.1.0"
WEIBULL = {"kind": "maintenance", "time_unit": "day"}
WEIBULL |= {"lifetime": {"distribution": "weibull", "shape": 2.5, "scale": 1000}}


def drawn(run, title):
    """The axes of the first figure under a heading."""
    (section,) = (one for one in reports.sections(run) if one.title.startswith(title))
    next(one for one in section.blocks if isinstance(one, Figure)).draw(canvas := Canvas())
    return canvas.axes


def line(axes, label):
    return next(one for one in axes.lines if one.get_label() == label)


def test_a_policy_is_named_by_what_it_does_with_its_limit():
    run = wc.load_run(RELEASED / "valve-testing.h5")
    brief, options = reports.brief(run), run.summary["policy"]
    assert brief.headline.startswith(f"Inspect every {options['long']:g} days until wear is found")
    assert "PFDavg at most 1e-05" in brief.headline and "repair_from" not in str(brief.table)


def test_an_asset_that_is_to_be_replaced_now_is_not_ok():
    run = wc.load_run(RELEASED / "valve-leaks.h5")
    due = [a["asset"] for a in run.summary["assets"] if a["status"] == "ok" and a["due"] == 0]
    shown = {row[0]: row[1:3] for row in reports.brief(run).table.rows}
    assert due and all(shown[name] == ["action due", "replace now"] for name in due)


def test_the_bar_of_a_life_runs_from_its_q05_to_its_q95():
    run = wc.load_run(RELEASED / "valve-leaks.h5")
    first = min((a for a in run.summary["assets"] if a["status"] == "ok"), key=lambda a: a["q05"])
    bar = line(drawn(run, "Readings")[0], "failure, 5 to 95 %").get_xdata()
    assert bar == pytest.approx([first["age"] + first["q05"], first["age"] + first["q95"]])


def test_a_plan_is_drawn_in_the_units_of_the_record():
    velocity, sand = drawn(wc.load_run(RELEASED / "eroding-bend.h5"), "Operating plan")
    assert line(velocity, "plan").get_xydata()[:2].tolist() == [[0, 26], [1, 20]]
    assert line(sand, "plan").get_ydata()[:2] == pytest.approx([200, 100])
    assert "mg/s" in sand.get_ylabel()


def test_every_compared_policy_is_drawn(tmp_path):
    run = wc.run(examples.copy("valve-scenarios", tmp_path)[0])
    expected = run.results["policies/pfd_avg"]
    assert drawn(run, "Policies side")[0].lines[0].get_xdata() == pytest.approx(expected, abs=0)
    curves = [axes.lines[0].get_xydata().T for axes in drawn(run, "Probability of failure")]
    means = [np.trapezoid(pfd, time) / time[-1] for time, pfd in curves]
    assert means == pytest.approx(expected, rel=0.1, abs=0) and len(means) == 18


class Overhaul(wc.MaintenancePolicy):
    """Overhaul it on time.

    Source: the maker's
    handbook.
    """

    name = "overhaul"

    due_at: Annotated[float | None, wc.Searched("time")] = Field(None, description="the period")

    def evaluate(self, process=None, **terms):
        warnings = [wc.minor_warning("A trifle."), "Unknown.", wc.serious_warning("Unsafe.")]
        situation = self.situation(process, **terms)
        return wc.Evaluation(self, situation, length=self.due_at, failures=0.1, warnings=warnings)


def test_an_outside_plugin_has_plain_words_a_source_and_stored_weights(command, tmp_path):
    registry = wc.Registry()
    registry.register(Overhaul)
    with registry.active():
        run = wc.run(WEIBULL | {"policy": {"model": "overhaul", "due_at": 300}}, tmp_path)
        assert "(period: 300 days)" in reports.brief(run).headline
        assert [
            "overhaul (policy)",
            "Overhaul it on time.",
            "the maker's handbook",
        ] in reports.sources(run).rows
    said = re.findall(r"^(Warning|Note): (\w+)", command("runs", "show", run.path).out, re.M)
    assert said == [("Warning", "Unsafe"), ("Warning", "Unknown"), ("Note", "A")]
    assert "not installed" in str(reports.sources(run).rows)


def test_a_large_fleet_gives_a_small_page_that_says_what_it_leaves_out(fleet_study, no_figures):
    known = {"model": "gamma", "params": {"coefficient": 4, "rate": 10}}
    page = reports.render(wc.run(fleet_study(1500, degradation=known)))
    assert "the first 1,000 of 1,500 rows" in page and len(page) < 500_000
    assert len(json.loads(re.search('json">(.*)</script>', page)[1])["rows"]) == 1000


def test_a_thinned_chart_keeps_its_ends_and_its_worst_reading():
    time, level = np.arange(5000.0), np.linspace(1, 2, 5000)
    level[1234] = 9
    every = charts.Charts(lambda row: charts.Chart([(time, level)]), "age", "level")
    (row,) = charts.as_data(charts.FleetTable(["asset"], [["A"]], charts=every))["rows"]
    ((x, y),) = row["lines"]
    assert (x[0], x[-1], max(y), row["of"]) == (0, 4999, 9, 5000) and len(x) <= 400
