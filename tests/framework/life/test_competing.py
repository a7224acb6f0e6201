import numpy as np
import pytest
from scipy import integrate, stats

import wearcast as wc

ONE, OTHER = stats.weibull_min(2.5, scale=10), stats.weibull_min(2.5, scale=20)
#: The first of two Weibull lives of one shape is Weibull.
BOTH = stats.weibull_min(2.5, scale=(10**-2.5 + 20**-2.5) ** -0.4)
COSTS = wc.Costs(preventive=1, corrective=5)


def test_two_weibull_lives_give_a_third():
    life, time = wc.first_failure(ONE, OTHER), np.array([1e-6, 3, 10, 40])
    for name in ("cdf", "sf", "pdf"):
        assert getattr(life, name)(time) == pytest.approx(
            getattr(BOTH, name)(time), rel=1e-5, abs=0
        )
    assert life.hazard(5) == pytest.approx(BOTH.pdf(5) / BOTH.sf(5))
    assert life.ppf([0.05, 0.5, 0.95]) == pytest.approx(BOTH.ppf([0.05, 0.5, 0.95]))
    assert life.mean() == pytest.approx(BOTH.mean())


def test_a_certain_life_cuts_off_the_rest():
    life = wc.first_failure(ONE, 8, OTHER, np.inf)
    assert life.cdf([7.9, 8]) == pytest.approx([BOTH.cdf(7.9), 1])
    assert life.ppf([0.1, 0.9, 1]) == pytest.approx([BOTH.ppf(0.1), 8, 8])
    assert life.mean() == pytest.approx(integrate.quad(BOTH.sf, 0, 8)[0])
    assert wc.first_failure(3, [2, 5]).mean() == pytest.approx([2, 3])
    assert wc.first_failure(np.inf).cdf(np.inf) == 0


def test_one_mode_stands_beside_the_forecasts_of_a_fleet():
    process, limit = (
        wc.degradation("gamma").with_params(coefficient=2, rate=4),
        wc.threshold("fixed", level=5),
    )
    fleet = process.remaining_life(limit, level=[0, 3, 6])
    life = wc.first_failure(fleet, ONE)
    drawn = np.minimum(fleet.rvs((4000, 3), seed=1), ONE.rvs((4000, 3), random_state=2))
    assert life.ppf(0.5) == pytest.approx(np.median(drawn, axis=0), rel=0.03)
    assert life.ppf(0.5)[2] == 0


def test_a_policy_takes_it():
    policy = wc.policy("age-replacement")
    expected = policy.optimize(BOTH, costs=COSTS).cost_rate
    found = policy.optimize(wc.first_failure(ONE, OTHER), costs=COSTS)
    assert found.cost_rate == pytest.approx(expected)
    # The best age is beyond 3, so with a certain failure then it pays to replace just before.
    cut = policy.optimize(wc.first_failure(BOTH, 3), costs=COSTS)
    assert cut.cost_rate == pytest.approx(
        (1 + 4 * BOTH.cdf(3)) / integrate.quad(BOTH.sf, 0, 3)[0], rel=0.01
    )


@pytest.mark.parametrize(
    "lives", [(), (ONE, -1), (np.nan,), ("3 year",), (None,), ([1, 2], [1, 2, 3])]
)
def test_what_is_no_life_is_refused(lives):
    with pytest.raises(wc.InputError):
        wc.first_failure(*lives)
