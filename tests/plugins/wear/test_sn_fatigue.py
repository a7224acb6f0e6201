import pytest

import wearcast as wc

D = {"curve": "D", "edition": 2016, "environment": "air"}
THICK = {"thickness": "50 mm", "reference_thickness": "25 mm", "thickness_exponent": 0.2}


def cycles(options, megapascals):
    model = wc.erosion("sn-fatigue", **options)
    return model.life_years(stress_range=1e6 * megapascals, cycle_rate="1 1/year")


@pytest.mark.parametrize(
    ("options", "stress", "expected"),
    [
        (D, 100, 1.45881e6),
        (D, 40, 3.94185e7),
        (D | {"environment": "cathodic-protection"}, 100, 5.80764e5),
        (D | {"environment": "cathodic-protection", "edition": 2024}, 60, 5.19091e6),
        (D | THICK, 100, 9.62458e5),
        (D | THICK | {"thickness": "10 mm"}, 100, 1.45881e6),
        (D | {"environment": "free-corrosion"}, 10, 10**8.687),
        (D | {"stress_concentration": 2, "design_factor": 10}, 50, 1.45881e5),
        ({"curve": {"log_a": 13.64, "m": 3.5}}, 100, 10**6.64),
    ],
)
def test_the_cycles_to_failure(options, stress, expected):
    """The first five agree with qats 5.5, to 0.2 % on the second slope."""
    assert cycles(options, stress) == pytest.approx(expected, rel=5e-6)


@pytest.mark.parametrize("name", ["D", "E", "F", "f1", "F3", "G", "W1", "W2", "W3"])
def test_each_class_has_its_knees_where_the_standard_puts_them(name):
    """That ties the four constants of a class together, so a mistyped one would show."""
    steep = cycles(D | {"curve": name}, 500) * 500**3
    for environment, knee, shift in (("air", 1e7, 1), ("cathodic-protection", 1e6, 10**-0.4)):
        options = D | {"curve": name, "environment": environment}
        at_knee = (steep * shift / knee) ** (1 / 3)
        assert cycles(options, at_knee / 2) == pytest.approx(32 * knee, rel=5e-3)
        assert cycles(options, at_knee * 2) == pytest.approx(knee / 8, rel=5e-3)
    corroding = cycles(D | {"curve": name, "environment": "free-corrosion"}, 1)
    assert corroding == pytest.approx(steep / 3, rel=5e-3)


@pytest.mark.parametrize(
    ("options", "stress", "words"),
    [
        (D | {"curve": "C"}, 50, "table from your edition"),
        ({"curve": "D", "environment": "air"}, 50, "edition: is required"),
        (D | {"thickness": 0.05}, 50, "reference_thickness: is required"),
        ({"curve": {"log_a": 12, "m": 3, "m2": 5}}, 50, "both"),
        (D, 50e-6, "40 MPa"),
        (D, -50, "at least 0"),
    ],
)
def test_impossible_input_is_refused(options, stress, words):
    with pytest.raises(wc.InputError, match=words):
        cycles(options, stress)


def test_a_thickness_in_plain_millimetres_is_refused():
    thick = {"thickness": "50 mm", "reference_thickness": 25, "thickness_exponent": 0.2}
    with pytest.raises(wc.InputError, match="reference_thickness"):
        wc.erosion("sn-fatigue", curve={"log_a": 12, "m": 3}, **thick)
