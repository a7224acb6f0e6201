"""A part of a fleet's life is the same as that part of the whole fleet's answers."""

import pickle
from collections.abc import Iterable

import numpy as np
import pytest
from scipy import stats

import wearcast as wc

NAMES = ("7", "1", "B", "0", "well 2")
LIMIT = wc.threshold("fixed", level=14)
GAMMA = wc.degradation("gamma").with_params(coefficient=4, rate=4)


@pytest.fixture(scope="module")
def paths():
    drawn = GAMMA.simulate(np.arange(7), 5, seed=1)
    return wc.Paths(drawn.time, drawn.value, np.array(NAMES)[drawn.owner], time_unit="year")


class Exponential(wc.Lifetime):
    """Counts the values that it works out."""

    work = 0

    def __init__(self, scale):
        super().__init__(np.shape(scale))
        self.scale = scale

    def _cdf(self, time):
        failed = -np.expm1(-time / self.scale)
        Exponential.work += failed.size
        return failed


class Simulated(wc.Process):
    def advance(self, ages, level, rng):
        return (ages - ages[:, :1]) * rng.gamma(9, 1 / 9, (len(level), 1))


class WithPassage(Simulated):
    def passage(self, distance, age, level):
        return Exponential(distance + 1e-9)


class OwnForecast:
    def forecast(self, readings, threshold):
        return Exponential(20 - readings.latest()[1])


class WithForecast(OwnForecast, Simulated):
    pass


def fitted(name, limit=LIMIT, **options):
    return lambda paths: wc.degradation(name, **options).fit(paths).forecast(paths, limit)


FORECASTS = {
    "auto": fitted("auto"),
    "uncompiled": fitted("wiener", trend="flexible"),
    "thinning": fitted("thinning"),
    "exact": lambda p: GAMMA.forecast(p, wc.threshold("gamma", mean=14, sd=1)),
    "own limits": lambda p: GAMMA.forecast(p, wc.threshold("gamma", mean=[9, 12, 9, 14, 12], sd=1)),
    "surviving": lambda p: GAMMA.forecast(p, LIMIT).given_survival([1, 2, 3, 4, 5]),
    "first": lambda p: wc.first_failure(
        GAMMA.forecast(p, LIMIT), stats.expon(0, 9), [8, 9] * 2 + [7]
    ),
    "simulated": lambda p: Simulated(GAMMA.model, {}).forecast(p, LIMIT),
    "own passage": lambda p: WithPassage(GAMMA.model, {}).forecast(p, LIMIT),
    "own forecast": lambda p: WithForecast(GAMMA.model, {}).forecast(readings=p, threshold=LIMIT),
}
MASK = np.array([True, False, False, True, True])
KEYS = [
    ("B", 2),
    (-1, -1),
    (slice(1, 4),) * 2,
    (["0", "7", "0"], [3, 0, 3]),
    (MASK, MASK),
    ([], []),
]


@pytest.mark.parametrize("kind", FORECASTS)
def test_any_forecast_knows_its_assets_and_gives_a_part_of_itself(paths, kind):
    life = FORECASTS[kind](paths)
    assert (life.assets, life.time_unit, len(life)) == (NAMES, "year", 5)
    quantiles, means, risks = life.quantiles(), life.mean(), life.cdf([[5], [9]]).T
    for key, rows in KEYS:
        part = life[key]
        assert part.assets == tuple(np.atleast_1d(np.array(NAMES)[rows]))
        assert (part.warnings, part.time_unit) == (life.warnings, "year")
        assert part.quantiles() == pytest.approx(quantiles[rows], rel=1e-6)
        assert part.cdf(9) == pytest.approx(risks[rows, 1], rel=1e-9)
    assert life[1:]["B"].mean() == pytest.approx(means[2], rel=1e-6)
    assert pickle.loads(pickle.dumps(life))["B"].cdf([5, 9]) == pytest.approx(risks[2], rel=1e-9)


def test_a_number_is_a_position_and_text_is_a_name(paths):
    life = GAMMA.forecast(paths, LIMIT)
    assert (life[0].assets, life["0"].assets) == (("7",), ("0",))
    assert repr(life[0]) == "<Lifetime of asset '7'>"
    assert [one.assets[0] for one in life] == list(NAMES)
    assert life[life.assets[1:3]].assets == ("1", "B")
    assert "B" in life
    assert "C" not in life


@pytest.mark.parametrize(
    ("key", "error", "message"),
    [
        (7, IndexError, "no position 7 among 5 assets. A number is a position; .* give '7'"),
        ("well2", KeyError, "^there is no asset named 'well2'. Did you mean 'well 2'"),
        ([True, False], IndexError, "the mask has 2 values for 5 assets"),
        (["B", 1], ValueError, "not both"),
        (slice("B", None), ValueError, "a slice takes positions"),
        (1.5, IndexError, "picks no assets"),
        (True, ValueError, "for each asset"),
    ],
)
def test_a_key_that_picks_nothing_is_refused(paths, key, error, message):
    with pytest.raises(error, match=message) as caught:
        GAMMA.forecast(paths, LIMIT)[key]
    assert isinstance(caught.value, wc.InputError)


def test_a_mask_from_a_sorted_frame_does_not_pick_other_assets(paths):
    life = GAMMA.forecast(paths, LIMIT)
    frame = life.to_frame()
    assert life[frame["asset"] == "7"].assets == ("7",)
    frame = frame.sort_values("asset")
    with pytest.raises(wc.InputError, match="order of the assets"):
        life[frame["asset"] == "7"]
    assert life[frame["asset"][:2]].assets == ("0", "1")
    assert life[frame.set_index("asset", drop=False)["asset"] == "7"].assets == ("7",)


def test_a_table_of_lives_is_indexed_as_an_array_is():
    life = GAMMA.remaining_life(LIMIT, age=[[0], [3]], level=[1, 2, 3])
    for key in (1, (0, 2), (slice(None), [2, 0]), np.eye(2, 3, dtype=bool)):
        assert life[key].ppf(0.3) == pytest.approx(life.ppf(0.3)[key])
    with pytest.raises(wc.InputError, match="no names"):
        life["A"]
    with pytest.raises(wc.InputError, match="single asset"):
        list(life[0, 0])


def test_one_asset_of_a_fleet_is_evaluated_alone():
    life = WithPassage(GAMMA.model, {}).remaining_life(LIMIT, level=np.linspace(0, 9, 100_000))
    Exponential.work = 0
    assert life[0].cdf(14) == pytest.approx(1 - np.exp(-1))
    assert Exponential.work == 1


def test_a_life_stays_one_true_object_to_python_and_numpy(paths):
    life = GAMMA.forecast(paths, LIMIT)
    assert all([life, life[0], life[[]]])
    assert not isinstance(life, Iterable)
    assert np.asarray(life)[()] is life
    for dtype in (None, object):
        both = np.array([life, life[0]], dtype)
        assert both.shape == (2,)
        assert both[0] is life


def test_a_subclass_keeps_its_own_meaning_of_assets(paths):
    class Counting(Simulated):
        def forecast(self, paths, threshold):
            life = Exponential(np.ones(5))
            life.assets = 5
            return life

    life = Counting(GAMMA.model, {}).forecast(paths, LIMIT)
    assert life.assets == 5
    assert life[1].cdf(1) == pytest.approx(1 - np.exp(-1))


def test_failure_modes_are_matched_by_name_and_must_share_a_unit(paths):
    life = GAMMA.forecast(paths, LIMIT)
    assert wc.first_failure(life, life[::-1]).sf(8) == pytest.approx(life.sf(8) ** 2)
    hourly = GAMMA.forecast(wc.Paths([0, 1], [0, 1], time_unit="hour"), LIMIT)
    with pytest.raises(wc.InputError, match="hours and years"):
        wc.first_failure(life, hourly)
