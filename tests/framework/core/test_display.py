"""What a notebook shows of each result, as a browser's parser and pandas read it."""

import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import wearcast as wc

HOSTILE = "<script>$a$&"
GAMMA = wc.degradation("gamma").with_params(coefficient=1, rate=1)
LIMIT = wc.threshold("fixed", level=9)
PATHS = wc.Paths(
    ["2020-01-01", "2020-01-03", "2020-01-05", "2021-03-01", "2021-03-04", "2021-03-05"],
    [0, 1, np.nan, 0, 2.5, 3],
    [HOSTILE] * 3 + ["B"] * 3,
)


class Shown(HTMLParser):
    def __init__(self, result):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(result._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.text += "" if tag == "span" else "|"

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def ax():
    return Figure().subplots()


def test_paths(ax):
    shown = Shown(PATHS)
    assert "script" not in shown.tags
    assert f"|{HOSTILE}|2|2020-01-01|0|0|2|1|" in shown.text
    assert "last age [day]" in shown.text
    assert "Warning: Left out 1 gap" in shown.text
    frame = PATHS.to_frame()
    assert frame.iloc[-1].tolist() == ["B", 4, 3, pd.Timestamp("2021-03-05")]
    assert frame.attrs == {"units": {"time": "day"}, "warnings": list(PATHS.warnings)}
    assert PATHS.plot(ax).lines[1].get_xydata().tolist() == [[0, 0], [3, 2.5], [4, 3]]


def test_a_forecast(ax):
    life = GAMMA.forecast(PATHS, LIMIT)
    frame = life.to_frame([0.025, 0.5]).set_index("asset")
    assert list(frame) == ["q02.5", "q50"]
    # The wear in a time t is gamma of shape t, and B has 6 to go.
    assert stats.gamma.sf(6, frame.loc["B"]) == pytest.approx([0.025, 0.5])
    shown = Shown(life)
    assert "script" not in shown.tags
    assert "q50 [day]" in shown.text
    assert f"|{frame.loc['B', 'q50']:.4g}|" in shown.text
    time, failed = life["B"].plot(ax).lines[0].get_data()
    assert failed[1:] == pytest.approx(stats.gamma.sf(6, time[1:]))


def test_a_large_fleet_is_shown_in_part_and_plotted_by_urgency(ax):
    life = GAMMA.remaining_life(LIMIT, level=np.linspace(0, 8, 2000))
    life.warnings = tuple(f"Number {i}." for i in range(2000))
    assert len(life._repr_html_()) < 12_000
    assert "The first 10 of 2,000 rows" in Shown(life).text
    assert "1,995 more warnings" in Shown(life).text
    assert [line.get_label() for line in life.plot(ax).lines[:2]] == ["1999", "1998"]


def test_lives_that_never_end_or_have_ended(ax):
    falling = wc.threshold("fixed", level=0, direction="falling")
    life = wc.degradation("gamma").fit(PATHS).remaining_life(falling, level=[5, -1])
    assert "|0|∞|∞|∞||1|0|0|0" in Shown(life).text
    assert [line.get_ydata()[-1] for line in life.plot(ax).lines] == [0, 1]


def test_a_process_has_a_row_for_each_parameter():
    fitted = wc.degradation("gamma").fit(PATHS)
    row = fitted.to_frame().set_index("parameter").loc["rate"]
    assert row.tolist() == [fitted.params["rate"], *fitted.intervals()["rate"]]
    valve = wc.degradation("markov").with_params(rates=[0.5, 0.25])
    assert "|rates[1]|0.25" in Shown(valve).text


def test_a_rate_shows_the_condition_that_varies(ax):
    pipe = wc.erosion("dnv-straight-pipe", diameter=0.1)
    rate = pipe.rate(velocity=[10, 300], sand_rate=1e-3)
    expected = 2.5e-5 * np.array([10, 300]) ** 2.6 * 1e-3 / 0.1**2  # DNV-RP-O501
    assert rate.to_frame()["mm_per_year"].tolist() == pytest.approx(expected)
    assert rate.to_frame()["outside"].tolist() == [False, True]
    assert "|velocity [m/s]|wall loss [mm/year]|outside" in Shown(rate).text
    assert rate.plot(ax).get_xlabel() == "velocity [m/s]"
    with pytest.raises(wc.InputError, match="as an array"):
        pipe.rate(velocity=10, sand_rate=1e-3).plot(ax)


def test_other_damage_does_not_pass_for_millimetres():
    kind = wc.Registry().find("erosion", "sn-fatigue").plugin
    model = kind(**kind.examples[0])
    rate = model.rate({name: one.typical for name, one in model.conditions().items()})
    assert "mm" not in Shown(rate).text
    assert "mm_per_year" not in rate.to_frame()


def test_an_evaluation(ax):
    costs = wc.Costs(preventive=1, corrective=5, currency="<i>")
    found = wc.policy("age-replacement", age=1).evaluate(
        stats.expon(), costs=costs, time_unit="year"
    )
    cost = (5 - 4 / np.e) / (1 - 1 / np.e)
    assert f"|cost_rate [<i> per year]|{cost:.4g}|" in Shown(found).text
    assert found.to_frame().loc[0, ["age", "cost_rate"]].tolist() == pytest.approx([1, cost])
    assert sum(bar.get_height() for bar in found.plot(ax).patches) == pytest.approx(cost)
    valve = wc.degradation("markov").with_params(rates=[0.01])
    tested = wc.policy("fixed-interval", interval=10).evaluate(valve, horizon=20)
    assert tested.plot(ax).lines[0].get_ydata().max() == pytest.approx(1 - np.exp(-0.1), rel=1e-3)


def test_a_run(fleet_study, ax):
    run = wc.run(fleet_study([HOSTILE, *map(str, range(21))]))
    shown, frame = Shown(run), run.to_frame()
    assert "script" not in shown.tags
    assert "The first 10 of 22 rows" in shown.text
    assert frame["q50"].tolist() == [row["q50"] for row in run.summary["assets"]]
    assert run.plot(ax).lines[0].get_xdata()[0] == frame["q50"][frame["q05"].idxmin()]
    with pytest.raises(wc.InputError, match="Did you mean 'summary'"):
        run.to_frame("sumary")


def test_html_needs_no_library_and_a_missing_pandas_is_named():
    program = """
import sys
import wearcast as wc
sys.modules["pandas"] = sys.modules["matplotlib"] = sys.modules["jinja2"] = None
paths = wc.Paths([0, 1], [0, 1])
print(paths._repr_html_())
paths.to_frame()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "2 readings" in done.stdout
    assert done.stderr.endswith("pandas is not installed: pip install pandas\n")
