"""Lives pass both ways between wearcast and the real SurPyval and RePyability."""

import numpy as np
import pytest
from scipy import integrate, stats

import wearcast as wc

surpyval = pytest.importorskip("surpyval")
repyability = pytest.importorskip("repyability")

COSTS = wc.Costs(preventive=1, corrective=5)
AGES = stats.weibull_min(2.5, scale=100).ppf(np.linspace(0.02, 0.98, 30))


def cost_of_age_replacement(law, age):
    """Barlow and Proschan (1965)."""
    return (1 + 4 * (1 - law.sf(age))) / integrate.quad(law.sf, 0, age, points=[20])[0]


@pytest.mark.parametrize(
    "make",
    [
        lambda: surpyval.Weibull.from_params([100, 2.5]),
        lambda: surpyval.Weibull.from_params([100, 2.5], gamma=20),
        lambda: surpyval.Weibull.from_params([100, 2.5], lfp_p=0.7),
        lambda: surpyval.Weibull.fit(AGES, c=(AGES > 120).astype(int)),
        lambda: surpyval.LogNormal.fit(AGES),
    ],
)
def test_a_policy_takes_frozen_and_fitted_distributions(make):
    law = make()
    found = wc.policy("age-replacement", age=60).evaluate(law, costs=COSTS)
    assert found.cost_rate == pytest.approx(cost_of_age_replacement(law, 60), rel=1e-6)
    assert wc.first_failure(law, law).sf(60) == pytest.approx(law.sf(60) ** 2)


def test_the_optimum_is_that_of_the_same_life_from_scipy():
    ours, theirs = (
        wc.policy("age-replacement").optimize(law, costs=COSTS).cost_rate
        for law in (stats.weibull_min(2.5, scale=100), surpyval.Weibull.from_params([100, 2.5]))
    )
    assert theirs == pytest.approx(ours, rel=1e-9)


def test_what_is_not_a_whole_distribution_is_refused():
    policy = wc.policy("age-replacement", age=60)
    with pytest.raises(wc.InputError, match="stops short of its upper tail"):
        policy.evaluate(surpyval.KaplanMeier.fit(AGES, c=(AGES > 120).astype(int)), costs=COSTS)
    with pytest.raises(wc.InputError, match="a lifetime distribution such as"):
        policy.evaluate(surpyval.Weibull, costs=COSTS)


def test_a_block_diagram_evaluates_and_samples_the_assets_of_a_forecast():
    process = wc.degradation("gamma").with_params(coefficient=1, rate=1)
    paths = wc.Paths([0, 2, 0, 2], [0, 1, 0, 3], ["A", "A", "B", "B"])
    life = process.forecast(paths, wc.threshold("fixed", level=9))
    edges = [("in", "A"), ("in", "B"), ("A", "out"), ("B", "out")]
    parallel = repyability.NonRepairableRBD(edges, {name: life[name] for name in life.assets})

    def working(time):  # the wear in a time t is gamma of shape t
        return 1 - stats.gamma.sf(8, time) * stats.gamma.sf(6, time)

    assert parallel.sf(9.0) == pytest.approx(working(9))
    draws = parallel.random(400, seed=1)
    assert (draws == parallel.random(400, seed=1)).all()
    assert stats.kstest(draws, lambda time: 1 - working(time)).pvalue > 0.01
    assert parallel.mean() == pytest.approx(integrate.quad(working, 0, 60)[0], rel=0.01)
