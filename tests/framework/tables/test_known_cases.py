"""Files that once gave a wrong life, with the medians in years that were worked out for them."""

import pytest

import wearcast as wc


@pytest.fixture
def run(shared):
    def call(name, level, **model):
        data = {"file": shared / "cases/input" / name}
        study = {"kind": "prognosis", "time_unit": "year", "data": data, "degradation": model}
        return wc.run(study | {"threshold": {"level": level}})

    return call


@pytest.mark.parametrize(
    ("name", "level", "medians"),
    [
        ("percent-cells.xlsx", 80, [8.3]),
        ("percent-cells.csv", "80 %", [8.3]),
        ("unit-column.csv", 3, [3.2, 0.84]),
        ("joined-exports.csv", 3, [1.2]),
        ("mostly-failed.csv", 7, [0, 0, 12]),
        ("repeat-readings.csv", "7mm", [9.6]),
    ],
)
def test_the_life_is_right(run, name, level, medians):
    """The medians are those of a straight line. The default also allows for wear that quickens."""
    straight, default = run(name, level, model="general-path", trend="linear"), run(name, level)
    assert straight.results["assets/q50"] == pytest.approx(medians, rel=0.1)
    assert default.results["assets/q50"] == pytest.approx(medians, rel=0.2)


def test_the_rest_are_read_or_refused_for_the_right_reason(run, shared):
    assert "past the threshold" in " ".join(run("crossed-and-back.csv", 5).warnings)
    assert len(wc.read_paths(shared / "cases/input/stray-cell.xlsx")) == 5
    choke = wc.run(shared / "cases/input/choke-seconds.toml")
    assert choke.summary["assets"][0]["age"] == pytest.approx(19)
    for name, message in {"rate-log.csv": "is a rate", "year-typo.csv": "out of range"}.items():
        with pytest.raises(wc.InputError, match=message):
            run(name, 3)
    with pytest.raises(wc.InputError, match=r"'mm'.*'in'"):
        wc.run(shared / "cases/input/depth-inch.toml")
