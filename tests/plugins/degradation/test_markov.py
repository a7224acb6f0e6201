import numpy as np
import pytest
from scipy import linalg, optimize, stats

import wearcast as wc
from wearcast.testing import check

MODEL = wc.degradation("markov")
LEAKS = wc.degradation("markov", bins=[0.1, 0.2, 0.4])
RATES = np.array([1 / 350, 1 / 200, 1 / 70])


def test_it_keeps_the_contract():
    check(type(MODEL))


def test_equal_rates_give_an_erlang_life_down_to_the_far_tails():
    life = MODEL.with_params(rates=[2] * 6).remaining_life(level=[0, 2, 6])
    times, law = np.array([[1e-4], [1], [30]]), stats.gamma([6, 4], scale=0.5)
    for name in ("cdf", "sf", "pdf"):
        np.testing.assert_allclose(
            getattr(life, name)(times)[:, :2], getattr(law, name)(times), 1e-12
        )
    np.testing.assert_allclose(life.ppf(0.05), [*law.ppf(0.05), 0], rtol=1e-9)
    np.testing.assert_allclose(life.mean(), [3, 2, 0])


def test_a_mean_life_is_split_among_the_levels():
    process = MODEL.with_params(mean_life=1000, split=[5, 3, 2])
    assert process.params["rates"] == pytest.approx([1 / 500, 1 / 300, 1 / 200])
    assert MODEL.with_params(mean_life=50).remaining_life().sf(50) == pytest.approx(np.exp(-1))


def test_measurements_count_by_their_bin_rising_or_falling():
    leaks = LEAKS.with_params(rates=RATES).remaining_life(level=[0.09, 0.1, 0.39, 0.4])
    np.testing.assert_allclose(leaks.mean(), [620, 270, 70, 0])
    wall = wc.degradation("markov", bins=[11, 10, 8]).with_params(rates=RATES)
    np.testing.assert_allclose(
        wall.remaining_life(level=[12, 11, 8.1, 7]).mean(), [620, 270, 70, 0]
    )
    assert wall.remaining_life().mean() == pytest.approx(620)


def test_an_uncertain_threshold_weighs_the_levels():
    threshold = wc.threshold("gamma", mean=2, sd=0.5)
    life = MODEL.with_params(rates=RATES).remaining_life(threshold)
    beyond = stats.gamma(16, scale=1 / 8).sf([1, 2])
    assert life.mean() == pytest.approx(350 + beyond @ [200, 70])


@pytest.mark.parametrize(("level", "warning"), [(0.3, "within a level"), (0.9, "short of")])
def test_a_threshold_that_the_bins_cannot_express_is_warned_of(level, warning):
    life = LEAKS.with_params(rates=RATES).remaining_life(wc.threshold("fixed", level=level))
    assert warning in life.warnings[0]


def records(rng, assets, readings=8):
    ages = np.cumsum(rng.uniform(40, 160, (assets, readings)), axis=1)
    ages -= ages[:, :1]
    arrivals = rng.exponential(1 / RATES, (assets, 3)).cumsum(1)
    return ages, (ages[:, :, None] > arrivals[:, None]).sum(2)


def as_paths(ages, values):
    return wc.Paths(ages.ravel(), values.ravel(), np.repeat(np.arange(len(ages)), ages.shape[1]))


def test_the_fit_is_the_maximum_of_a_likelihood_from_scipy():
    ages, levels = records(np.random.default_rng(0), 25)

    def loss(logs):
        generator = np.diag(np.exp(logs), 1) - np.diag([*np.exp(logs), 0])
        steps = linalg.expm(generator * np.diff(ages).reshape(-1, 1, 1))
        return -np.log(
            steps[range(len(steps)), levels[:, :-1].ravel(), levels[:, 1:].ravel()]
        ).sum()

    best = optimize.minimize(loss, np.log(RATES))
    process = LEAKS.fit(as_paths(ages, np.array([0.03, 0.15, 0.3, 0.9])[levels]))
    assert process.params["rates"] == pytest.approx(np.exp(best.x), rel=1e-4)
    assert process.log_likelihood == pytest.approx(-best.fun, abs=1e-7)
    assert process.warnings == ()


def test_a_forecast_carries_the_uncertainty_of_the_rates():
    # Four failures in a time of 40, seen closely: the rate's log has a standard error of 1/2.
    times = np.tile([0, 9.99, 10], 4)
    paths = wc.Paths(times, np.tile([0, 0, 1], 4), np.repeat(range(4), 3))
    life = MODEL.fit(paths).forecast(wc.Paths([0], [0]), wc.threshold("fixed", level=1))
    expected = stats.lognorm(0.5, scale=0.1).expect(lambda rate: np.exp(-30 * rate))
    assert life.sf(30) == pytest.approx([expected], rel=0.02)


def test_a_level_that_was_never_left_does_not_last_for_ever():
    process = wc.degradation("markov", bins=[1, 2]).fit(wc.Paths([0, 5, 10, 110], [0, 0, 1, 1]))
    assert process.params["rates"][1] == pytest.approx(0.5 / 102, rel=0.03)
    assert "No asset was seen to leave level 1" in process.warnings[0]


@pytest.mark.parametrize(
    ("model", "values", "message"),
    [
        (MODEL, [0, 0.5, 1], r"value\[1\]: 0.5 is not a level.*bins"),
        (MODEL, [0, 2, 1], r"value\[2\]: the level goes back from 2 to 1"),
        (MODEL, [1, 1, 1], "no wear to fit"),
        (LEAKS, [0, 0.1, 0.15], "reach level 2"),
    ],
)
def test_readings_that_cannot_be_fitted_are_refused(model, values, message):
    with pytest.raises(wc.InputError, match=message):
        model.fit(wc.Paths([0, 1, 2], values))


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"rates": [1, -1, 1]}, r"rates\[2\]: should be greater than 0"),
        ({"rates": [1, 1]}, "one entry for each of the 3 bins"),
        ({"rates": [1, 1, 1], "mean_life": 3}, "not both"),
        ({"split": [1, 1, 1]}, "rates: is required"),
        ({"mean_life": float("nan")}, "mean_life"),
    ],
)
def test_invalid_parameters_are_refused_by_name(params, message):
    with pytest.raises(wc.InputError, match=message):
        LEAKS.with_params(**params)


def test_fitted_rates_have_intervals_that_hold_the_truth():
    truth, inside = LEAKS.with_params(rates=RATES), []
    for seed in range(30):
        fit = LEAKS.fit(truth.simulate(range(0, 1200, 60), 12, seed=seed))
        low, high = fit.intervals(0.9)["rates"]
        inside.append((np.array(low) < RATES) & (np.array(high) > RATES))
    assert np.mean(inside) == pytest.approx(0.9, abs=0.09)
    assert (truth.intervals(), truth.ensemble()) == ({}, [(1, truth)])
