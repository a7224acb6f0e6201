"""The hierarchical thinning model."""

import numpy as np
import pytest
from scipy import stats

import wearcast as wc

YEARS = np.array([0.0, 4, 8, 12])
WALL = wc.threshold("fixed", level=5, direction="falling")


def register(walls, circuit="A"):
    names = np.repeat([f"{circuit} / {i:02}" for i in range(len(walls))], len(YEARS))
    return wc.Paths(np.tile(YEARS, len(walls)), np.ravel(walls), names, time_unit="year")


def quiet(size=12):
    """Walls that lose 0.05 mm a year, and so have 88 years left."""
    return 10 - 0.05 * YEARS + np.random.default_rng(0).normal(0, 0.08, (size, len(YEARS)))


def lives(walls):
    paths = register(walls)
    process = wc.degradation("thinning").fit(paths)
    return process.forecast(paths, WALL).quantiles(), process.screening()


@pytest.fixture(scope="module")
def fitted():
    paths = register(quiet())
    return paths, wc.degradation("thinning").fit(paths)


def test_the_sampler_agrees_with_weighted_draws_from_the_prior():
    """The model, written out once more, for a last reading that has three explanations."""
    wall, size, rng = np.array([10, 9.7, 9.5, 8.3]), 400_000, np.random.default_rng(1)
    params = {"rate": 0.08, "noise": 0.15, "offset": 0.1, "changes": 0.02, "outliers": 0.03}
    params |= {"circuit_changes": 0.01, "unusual": 0.1}
    usual = 0.5 * rng.lognormal(0, 0.5, size) * rng.normal(size=size)
    own = np.where(rng.random(size) < 0.1, rng.normal(1.1, 1.1, size), usual)
    rate = 0.08 * np.exp(own + rng.normal(0, 0.5, size))
    turn = rng.choice([4, 8, 12], size, p=np.array([0.08, 0.08, 1]) / 1.16)
    later = rate * np.exp(rng.normal(size=size) * (turn < 12))
    bend = np.exp(rng.normal(size=size) * (rng.random(size) < 0.12 / 1.12))[:, None]
    clock = YEARS + (bend - 1) * np.maximum(YEARS - rng.uniform(0, 12, (size, 1)), 0)
    pace = 12 / clock[:, -1:]
    gain = np.where(YEARS[1:] > turn[:, None], later[:, None], rate[:, None]) * np.diff(
        pace * clock
    )
    wild = np.where(rng.random((size, 4)) < 0.03, 3 / rng.random((size, 4)), 1)
    variance = (0.15 * wild) ** 2 + np.where(rng.random((size, 4)) < 0.1, 0.3, 0.1) ** 2
    loss = np.c_[np.zeros(size), (gain * rng.normal(1, 0.3 / 2, gain.shape)).cumsum(1)]
    first, weight = wall + loss, 1 / variance
    best = (weight * first).sum(1) / weight.sum(1)
    likely = stats.norm.pdf(first, best[:, None], variance**0.5).prod(1) / weight.sum(1) ** 0.5
    left = best + rng.normal(size=size) / weight.sum(1) ** 0.5 - loss[:, -1] - 5
    mean = np.maximum(left, 1e-9) / (later * (pace * bend)[:, 0])
    life, change = rng.wald(mean, (mean / 0.3) ** 2), rng.exponential(1 / 0.03, size)
    life = np.where(life > change, change + (life - change) / rng.lognormal(size=size), life)

    paths = wc.Paths(YEARS, wall, time_unit="year")
    times = np.array([[10], [20], [40], [80]])
    models = [wc.degradation("thinning", seed=seed).with_params(**params) for seed in range(3)]
    found = np.mean([model.forecast(paths, WALL).cdf(times)[:, 0] for model in models], axis=0)
    assert found == pytest.approx(np.average(life < times, axis=1, weights=likely), abs=0.04)


def test_a_fast_location_is_not_shrunk_to_its_neighbours():
    walls = quiet()
    walls[0] = 10 - 0.35 * YEARS  # 2.3 years left
    found, _ = lives(walls)
    assert found[0, 0] < 2.3 < found[0, 2] < 8
    assert (found[1:, 1] > 40).all()


def test_even_wear_is_not_read_as_drifting_offsets(fitted):
    low, middle, _ = fitted[1].forecast(fitted[0], WALL).quantiles().T
    assert (low < 88).all()
    assert np.median(middle) == pytest.approx(88, rel=0.6)  # four offsets alone leave 25 %


def test_an_offset_is_not_read_as_acceleration():
    found, screening = lives(quiet() - [0, 0, 0, 0.5])
    assert (found[:, 2] > 60).all()
    assert max(screening.offset[3], screening.circuit_changed[0]) > 0.5


def test_a_whole_circuit_that_speeds_up_is_not_read_as_an_offset():
    rates = np.linspace(0.3, 0.7, 12)
    found, _ = lives(quiet() - np.outer(rates, [0, 0, 0, 4]))
    true = (4.4 - 4 * rates) / (0.05 + rates)
    assert np.mean(found[:, 0] < true) > 0.9


def test_a_typing_error_is_an_outlier_and_moves_no_life(fitted):
    walls = quiet()
    walls[0, 1] *= 10
    found, screening = lives(walls)
    assert np.flatnonzero(screening.outlier > 0.5).tolist() == [1]
    assert found[:, 1] == pytest.approx(fitted[1].forecast(fitted[0], WALL).ppf(0.5), rel=0.2)


def test_two_readings_give_a_wide_forecast():
    paths = wc.Paths([0, 30], [14, 12.5], time_unit="year")
    process = wc.degradation("thinning").fit(paths)
    low, middle, high = process.forecast(paths, wc.threshold("fixed", level=10)).quantiles()[0]
    assert middle == pytest.approx(50, rel=0.2)
    assert high > 2 * low


def test_the_order_of_the_rows_and_the_unit_of_time_do_not_matter(fitted):
    paths, process = fitted
    names = np.array(paths.assets)[paths.owner]
    other = wc.Paths(12 * paths.time[::-1], paths.value[::-1], names[::-1], time_unit="month")
    months = wc.degradation("thinning").fit(other).forecast(other, WALL).ppf(0.5)
    assert months[::-1] / 12 == pytest.approx(process.forecast(paths, WALL).ppf(0.5), rel=0.08)


def test_known_readings_count_once_and_new_ones_join_them(fitted):
    paths, process = fitted
    whole = process.forecast(paths, WALL).ppf(0.5)
    assert process.forecast(paths.select(paths.owner == 3), WALL).ppf(0.5) == whole[3]
    once = wc.Paths([12], [7.2], "A / new", time_unit="year")  # half the wall that others have left
    assert process.forecast(once, WALL).ppf(0.5) == pytest.approx(np.median(whole) / 2, rel=0.25)


def test_a_fit_is_an_ensemble_with_intervals(fitted):
    weights, members = zip(*fitted[1].ensemble(), strict=True)
    low, high = fitted[1].intervals()["noise"]
    inside = np.mean([low < member.params["noise"] < high for member in members])
    assert (sum(weights), inside) == pytest.approx((1, 0.9), abs=0.07)


def test_an_uncertain_threshold_widens_the_forecast(fitted):
    paths, process = fitted
    unsure = process.forecast(paths, wc.threshold("gamma", mean=5, sd=2)).ppf(0.05)
    assert (unsure < 0.8 * process.forecast(paths, WALL).ppf(0.05)).all()


def test_auto_does_not_try_it(fitted):
    assert type(wc.degradation("thinning")).candidate(fitted[0]) is None
