"""A threshold for each asset gives each asset what its own threshold would give it alone."""

import pickle

import numpy as np
import pytest

import wearcast as wc

ASKED = np.array([[0.05], [0.5], [0.95]])
GAMMA = wc.degradation("gamma").with_params(coefficient=4, rate=4)


@pytest.fixture(scope="module")
def fleet():
    paths = GAMMA.simulate(np.arange(6), assets=3, seed=1)
    return paths, wc.degradation("auto").fit(paths)


@pytest.mark.parametrize(
    ("name", "key", "others"), [("fixed", "level", {}), ("gamma", "mean", {"sd": 1})]
)
def test_auto_forecasts_a_fleet_with_a_threshold_for_each_asset(fleet, name, key, others):
    paths, process = fleet
    levels = [9, 20, 12]
    together = process.forecast(paths, wc.threshold(name, **{key: levels}, **others)).ppf(ASKED)
    for i, level in enumerate(levels):
        alone = process.forecast(paths, wc.threshold(name, **{key: level}, **others)).ppf(ASKED)
        assert together[:, i] == pytest.approx(alone[:, i], rel=1e-4)


def test_thresholds_follow_their_assets_by_name(fleet):
    paths, process = fleet
    in_order = wc.threshold("fixed", level=np.array([9, 20, 12]))
    whole = process.forecast(paths, in_order).ppf(0.5)
    by_name = wc.threshold("fixed", level={3: 12, 1: 9, 2: 20, 4: 1})
    part = paths.select(paths.owner > 0)
    for limit in (by_name, pickle.loads(pickle.dumps(in_order.facing(paths)))):
        assert process.forecast(part, limit).ppf(0.5) == pytest.approx(whole[1:], rel=1e-4)


def test_thresholds_broadcast_against_ages_and_levels():
    limit = wc.threshold("weibull", quantiles={"q05": [7, 9], "q95": 14})
    life = GAMMA.remaining_life(limit, level=[[0], [2], [3]])
    assert life.shape == (3, 2)
    alone = GAMMA.remaining_life(wc.threshold("weibull", quantiles={"q05": 9, "q95": 14}), level=2)
    assert life.cdf(np.array([8, 9])[:, None, None])[:, 1, 1] == pytest.approx(alone.cdf([8, 9]))
    assert limit.ppf(0.05) == pytest.approx([7, 9])


def test_a_markov_chain_takes_a_level_for_each_asset():
    chain = wc.degradation("markov").with_params(rates=[0.5, 0.25])
    assert chain.remaining_life(wc.threshold("fixed", level=[1, 2])).mean() == pytest.approx([2, 6])


def test_the_direction_is_settled_for_the_whole_fleet():
    paths = wc.Paths([0, 1, 0, 1], [10, 9, 5, 4], list("aabb"))
    assert wc.threshold("fixed", level=[8, 3]).facing(paths).direction == "falling"


@pytest.mark.parametrize(
    ("level", "message"),
    [
        ([9, 9], "2 values for 3 assets"),
        ({1: 9, 2: 9}, "no value for '3'"),
        ([9, np.nan, 9], "index 1"),
        ([], "one for each asset"),
    ],
)
def test_values_that_do_not_fit_the_fleet_are_refused(fleet, level, message):
    paths, process = fleet
    with pytest.raises(wc.InputError, match=message):
        process.forecast(paths, wc.threshold("fixed", level=level))


def test_a_policy_refuses_a_threshold_for_each_asset():
    policy = wc.policy("control-limit", interval=2, replace_at=7)
    with pytest.raises(wc.InputError, match="one threshold"):
        policy.evaluate(GAMMA, threshold=wc.threshold("fixed", level=[9, 10]))
