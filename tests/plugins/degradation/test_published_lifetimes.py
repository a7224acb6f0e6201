"""The lifetimes of a choke in Nystad, Gola, Hulsund and Roverso (2010), with 95 % intervals."""

import pytest

import wearcast as wc

CONCAVE = {"coefficient": 1.55727, "exponent": 0.5, "rate": 4.20057}
CONVEX = {"coefficient": 0.00059, "exponent": 2, "rate": 3.65543}


def life(params, level):
    process = wc.degradation("gamma", trend="power").with_params(**params)
    return process.remaining_life(wc.threshold("fixed", level=7), level=level)


@pytest.mark.parametrize(("params", "days"), [(CONCAVE, [99, 246, 496]), (CONVEX, [149, 190, 229])])
def test_the_six_printed_lifetimes_follow_from_a_first_level_of_1_26(params, days):
    assert life(params, 1.26).ppf([0.025, 0.5, 0.975]) == pytest.approx(days, abs=1)


def test_from_a_first_level_of_zero_they_do_not():
    # SciPy's gammaincc gives these medians.
    assert [life(p, 0).ppf(0.5) for p in (CONCAVE, CONVEX)] == pytest.approx([365, 210], abs=1)
