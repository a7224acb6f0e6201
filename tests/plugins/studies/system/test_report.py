import re

import wearcast as wc
from wearcast import examples
from wearcast.report import tables
from wearcast.runner import reports
from wearcast.runner.reports import render


def test_the_example_shows_every_part_and_says_that_it_is_simulated(tmp_path):
    file, _ = examples.copy("subsea-field", tmp_path)
    file.write_text(f"samples = 100\n{file.read_text()}")
    run = wc.load_run(wc.run(file, out=tmp_path).path)
    html = render(run)
    expected = [
        "Network",
        "Wall thickness",
        "Other damage",
        "Order of failure",
        "Highest production",
    ]
    expected += ["Sensitivity to north well: gas flow"]
    assert "<summary>Models side by side" in html
    assert re.findall("<h2>(.*)</h2>", html)[:6] == expected
    assert html.count("<img") == 9 and "simulated" in run.title


def test_odd_names_and_components_that_never_fail_are_drawn(study, pipe, run):
    name = "<b>$x_{$"
    study["source"][0]["sand_rate"] = 0
    study["component"] = [pipe(name), {"name": "tee", "inlets": [name]}]
    sweep = {"input": f"{name}.wall", "values": ["1 mm", "1 in", "thick"]}
    result = run(study | {"sweep": [sweep], "samples": 100, "required_life": "5 year"})
    assert "<b>" not in render(result)
    brief = reports.brief(result)
    assert brief.headline.startswith("No component that has a mechanism ever reaches")
    assert [row[5] for row in tables.text(brief.table)] == ["–", "∞"]


def test_the_headline_names_the_first_failure_and_rounds_production_down(study, run):
    headline = reports.brief(run(study | {"required_life": "20 year"})).headline
    assert "The first to fail is pipe, after 10 years, when its whole wall is gone." in headline
    assert "at most 79.3 % of the study's, limited by the wall of pipe" in headline  # 79.37
