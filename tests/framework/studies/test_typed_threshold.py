"""Levels that are typed with a unit. An inch is 25.4 mm."""

import pytest

import wearcast as wc

WALLS = [12.0, 11.7, 11.2, 10.9, 10.4]


def run(threshold, header="Wall [mm]", levels=WALLS):
    data = {"table": {"Years": range(len(levels)), header: levels}}
    study = {"kind": "prognosis", "data": data, "degradation": {"model": "wiener"}}
    return wc.run(study | {"threshold": threshold})


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ({"level": "0.25in"}, {"level": 6.35}),
        ({"model": "gamma", "mean": "0.25 in", "sd": "200 um"}, {"mean": 6.35, "sd": 0.2}),
        (
            {"model": "weibull", "quantiles": {"q05": "6 mm", "q95": "0.7 cm"}},
            {"quantiles": {"q05": 6, "q95": 7}},
        ),
    ],
)
def test_a_typed_level_is_converted_to_the_unit_of_the_readings(typed, plain):
    found = run(typed)
    assert found.results["assets/q50"] == pytest.approx(run(typed | plain).results["assets/q50"])
    again = wc.run(found)
    assert (again.summary["assets"], again.assumptions) == (
        found.summary["assets"],
        found.assumptions,
    )


def test_the_run_says_how_it_was_understood():
    said = " ".join(run({"level": "250 mils"}).assumptions)
    assert "'250 mils' is 6.35 mm" in said and "threshold.level = '250 mils' was read as" in said


def test_readings_without_a_unit_take_the_thresholds_with_a_warning():
    assert "taken to be in mm" in run({"level": "7 mm"}, "Wall").warnings[0]
    with pytest.raises(wc.InputError, match="may be fractions"):
        run({"level": "80 %"}, "Depth", [0.05, 0.11, 0.18, 0.22])


def test_a_unit_of_another_kind_is_refused_with_both_named():
    with pytest.raises(wc.InputError, match=r"threshold\.level: '%' cannot be converted to 'mm'"):
        run({"level": "80 %"})


def test_a_criterion_in_another_unit_is_refused_with_both_named():
    pipe = {"model": "modified-b31g", "outer_diameter": "219 mm", "wall": "14.5 mm", "unit": "mm"}
    pipe |= {"defect_length": "200 mm", "pressure": "340 barg", "yield_strength": "360 MPa"}
    with pytest.raises(wc.InputError, match="is 'mm', but the readings are in 'in'"):
        run(pipe, "Depth [in]", [0.004, 0.016, 0.031, 0.039])
    said = run(pipe | {"unit": "in"}, "Depth [in]", [0.004, 0.016, 0.031, 0.039]).assumptions
    assert (
        "Units: threshold.wall = '14.5 mm' was read as 14.5 millimeter, and used as 0.0145." in said
    )
