"""The choice of a model."""

import pickle

import numpy as np
import pytest

import wearcast as wc

CHANCES = np.array([[0.05], [0.5], [0.95]])
TRUTH = wc.degradation("gamma").with_params(coefficient=4, rate=4, spread=0.2)
FLEET = TRUTH.simulate(np.arange(9.0), 6, seed=0)
LIMIT = wc.threshold("fixed", level=25)


class Broken(wc.DegradationModel):
    """Fails whenever it is fitted."""

    name = "broken"

    def fit(self, paths):
        raise ZeroDivisionError("its optimiser ran away")

    def with_params(self, **params):
        raise wc.InputError("no such parameters")

    def example_params(self):
        return {}


class Sawtooth(wc.Process):
    def advance(self, ages, level, rng):
        gained = _teeth(ages) - _teeth(ages[:, :1])
        return gained * rng.normal(1, 0.01, (len(ages), 1))


class Seasonal(Broken):
    """Knows a pattern that no built-in model does, and can only simulate it."""

    name = "seasonal"

    def fit(self, paths):
        return Sawtooth(self, {}, direction="rising")


class Mute(wc.Process):
    def advance(self, ages, level, rng):
        raise KeyError("it cannot go on")


class FitsOnly(Broken):
    """Fits anything, and forecasts nothing."""

    name = "fits-only"

    def fit(self, paths):
        return Mute(self, {})


def _teeth(age):
    return age + 0.95 * np.sin(age)


@pytest.fixture(scope="module")
def process():
    with wc.Registry().active():
        wc.register(Broken)
        return wc.degradation("auto").fit(FLEET)


def test_a_candidate_that_fails_is_named_and_the_others_are_ranked(process):
    assert process.warnings[0] == (
        "The model broken was left out: it failed with ZeroDivisionError: its optimiser ran away."
    )
    ranking = process.explanation.split("(lower is better): ")[1].rstrip(".").split(", ")
    names, losses = zip(*(entry.split() for entry in ranking), strict=True)
    assert set(names) == {"gamma", "wiener", "inverse-gaussian", "general-path"}
    assert names[0] == process.model.name and list(losses) == sorted(losses, key=float)


def test_the_blend_forecasts_like_the_true_model_and_pickles(process):
    found = pickle.loads(pickle.dumps(process)).forecast(FLEET, LIMIT).ppf(CHANCES)
    assert found == pytest.approx(TRUTH.model.fit(FLEET).forecast(FLEET, LIMIT).ppf(CHANCES), 0.2)
    alone = process.forecast(FLEET.select(FLEET.owner == 4), LIMIT).ppf(CHANCES)
    assert alone[:, 0] == pytest.approx(found[:, 4], rel=1e-12)


def test_its_parameters_give_the_leader_again(process):
    again = wc.degradation("auto").with_params(**process.params)
    assert again.model.name == process.model.name
    assert again.remaining_life(LIMIT).ppf(0.5) == process.remaining_life(LIMIT).ppf(0.5)


def test_a_new_history_that_falls_is_forecast_by_the_members_that_accept_it(process):
    time, value = FLEET.of(0)
    fallen = np.where(time == 4, value[3] - 0.1, value)
    both = wc.Paths(np.r_[time, time], np.r_[value, fallen], np.repeat(["sound", "fell"], 9))
    sound, fell = process.forecast(both, LIMIT).ppf(0.5)
    assert fell == pytest.approx(sound, rel=0.15)
    assert sound == pytest.approx(process.forecast(FLEET, LIMIT).ppf(0.5)[0], rel=1e-12)


def test_an_outside_plugin_that_only_simulates_can_win():
    time = np.arange(25) / 2
    value = np.outer(np.random.default_rng(0).normal(1, 0.01, 4), _teeth(time))
    paths = wc.Paths(np.tile(time, 4), value.ravel(), np.repeat(np.arange(4), 25))
    with wc.Registry().active():
        wc.register(Seasonal)
        process = wc.degradation("auto").fit(paths)
    assert process.model.name == "seasonal"
    assert process.explanation.startswith("Auto chose seasonal, by")


def test_cracks_get_a_general_path_that_grows_with_the_level():
    crack = wc.degradation("general-path", trend="paris").with_params(
        coefficient=0.02, exponent=2, spread=0.25, wander=0.02, noise=0.003
    )
    paths = crack.simulate(np.arange(11.0), 8, level=2, seed=0)
    process = wc.degradation("auto", candidates=["gamma", "general-path"]).fit(paths)
    assert (process.model.name, process.model.trend) == ("general-path", "paris")
    low, high = process.intervals(0.99)["exponent"]
    assert low < 2 < high and process.new_level == pytest.approx(2, abs=0.01)


def test_a_candidate_that_cannot_forecast_is_left_out_where_no_trial_would_show_it():
    short = wc.Paths([0, 1, 2, 3], [0, 1.2, 1.9, 3.1])
    process = wc.degradation("auto", candidates=[FitsOnly(), "gamma"]).fit(short)
    assert process.model.name == "gamma" and "fits-only was left out" in process.warnings[0]


@pytest.mark.parametrize(
    ("time", "value", "level", "by_the_line"),
    [
        ([0, 10], [12, 11], 8, 30),
        ([0, 5, 10], [12, 11.5, 11], 8, 30),
        ([0, 5, 10], [12, 11.5, 10.99], 8, 29.6),
        ([0, 1, 2, 3], [0, 1, 2, 3], 9, 6),
        ([0, 5, 10, 15, 20], [12, 11.501, 11, 10.49, 10], 6, 40),
        (np.arange(11), np.arange(11), 25, 15),
    ],
)
def test_few_readings_near_a_line_get_a_wide_forecast_around_it(time, value, level, by_the_line):
    paths, limit = wc.Paths(time, value), wc.threshold("fixed", level=level)
    low, median, high = wc.degradation("auto").fit(paths).forecast(paths, limit).quantiles()[0]
    assert high > 2 * low and high > 1.2 * by_the_line
    assert 0.8 < median / by_the_line < 1.02


def allowance(paths, level):
    """How much wider auto's interval is than that of its members alone, in the logarithm."""
    process, limit = wc.degradation("auto").fit(paths), wc.threshold("fixed", level=level)
    found = []
    for discrepancy in (process.discrepancy, None):
        process.discrepancy = discrepancy
        low, _, high = process.forecast(paths, limit).quantiles()[0]
        found.append(np.log(high / low))
    return found[0] - found[1]


def test_the_allowance_grows_with_the_distance_and_shrinks_in_a_fleet():
    even = wc.degradation("gamma").with_params(coefficient=400, rate=400)
    one, fleet = (even.simulate(np.arange(31.0), assets, seed=0) for assets in (1, 12))
    assert allowance(one, 300) > allowance(one, 40) > 5 * allowance(fleet, 300) > 0


@pytest.mark.parametrize("candidates", [None, [Seasonal()]], ids=["compiled", "outside"])
def test_the_ensemble_carries_the_allowance_of_the_forecast(candidates):
    paths = wc.degradation("gamma").with_params(coefficient=50, rate=50).simulate(range(5), seed=2)
    process = wc.degradation("auto", candidates=candidates).fit(paths)
    limit, rng = wc.threshold("fixed", level=15, direction="rising"), np.random.default_rng(0)
    weights, members = zip(*process.ensemble(), strict=True)
    ages = np.r_[0, process.forecast(wc.Paths([0], [0]), limit).quantiles([0.1, 0.5, 0.9])[0]]
    drawn = [members[i] for i in rng.choice(len(members), 1500, p=weights)]
    wear = np.concatenate([one.advance(ages[None], np.zeros(1), rng) for one in drawn])
    assert np.mean(wear[:, 1:] >= 15, 0) == pytest.approx([0.1, 0.5, 0.9], abs=0.04)


def test_a_members_life_agrees_with_its_simulation():
    paths = FLEET.select(FLEET.owner == 0)
    member = wc.degradation("auto", candidates=["gamma"]).fit(paths).ensemble()[2][1]
    times = member.remaining_life(LIMIT, age=3, level=2).ppf([0.2, 0.8])
    readings = member.simulate(np.r_[3, 3 + times], 4000, level=2, seed=0).value.reshape(-1, 3)
    assert np.mean(readings[:, 1:] >= 25, 0) == pytest.approx([0.2, 0.8], abs=0.025)


def test_no_warning_advises_auto_or_a_trend_under_auto():
    time = np.arange(40.0)
    for value in (time**2 * (time < 30) + 900 * (time >= 30) + time, time + 20 * (time > 20)):
        process = wc.degradation("auto").fit(wc.Paths(time, value + np.sin(time**2) / 4))
        assert not [text for text in process.warnings if "auto" in text or "trend" in text]


def test_one_inspection_of_each_asset_cannot_show_a_trend():
    paths = FLEET.select(np.isin(FLEET.time, [0, 8]))
    assert "name a trend" in wc.degradation("gamma", trend="auto").fit(paths).warnings[0]


def test_if_every_candidate_refuses_so_does_auto():
    with pytest.raises(wc.InputError, match="never change"):
        wc.degradation("auto").fit(wc.Paths(np.arange(9), np.ones(9)))


def test_a_study_uses_auto_and_reports_its_choice_and_the_intervals(tmp_path):
    file = tmp_path / "wear.csv"
    np.savetxt(file, np.c_[FLEET.of(0)], delimiter=",", header="age,wear", comments="")
    data = {"file": str(file), "time": "age", "value": "wear"}
    run = wc.run({"kind": "prognosis", "data": data, "threshold": {"level": 25}}, out=tmp_path)
    name, value = next(iter(run.summary["params"].items()))
    assert run.summary["explanation"].startswith("Auto ")
    ends = run.summary["param_intervals"][name]
    assert ends["q05"] < value < ends["q95"]


def test_a_fleet_of_short_records_has_not_shown_its_shape():
    values = 12 - np.outer([0.5, 0.2, 1, 0.1], [0, 1, 2]) + np.sin(np.arange(12)).reshape(4, 3) / 99
    paths = wc.Paths(np.tile([0, 5, 10], 4), values.ravel(), np.repeat(np.arange(4), 3))
    life = wc.degradation("auto").fit(paths).forecast(paths, wc.threshold("fixed", level=6))
    assert (life.ppf(0.95) > 2 * life.ppf(0.05)).all()


def test_the_mean_life_is_not_decided_by_one_draw_that_never_fails():
    paths = wc.Paths(range(7), [12.0, 11.7, 11.5, 11.0, 10.8, 10.3, 10.1])
    life = wc.degradation("auto").fit(paths).forecast(paths, wc.threshold("fixed", level=8))
    assert life.mean() == pytest.approx(life.ppf((np.arange(300) + 0.5) / 300).mean(), rel=0.03)


@pytest.mark.parametrize("value", [[11.9, 11.9, 12, 12.1], [12, 12.1, 12.21]])
def test_a_sound_wall_that_reads_a_little_thicker_has_not_failed(value):
    paths = wc.Paths(range(len(value)), value)
    life = wc.degradation("auto").fit(paths).forecast(paths, wc.threshold("fixed", level=8))
    assert life.ppf(0.5) > 100


def test_a_policy_respects_a_record_that_starts_late():
    paths = wc.Paths([10, 12, 14, 16, 18], [11, 10.7, 10.6, 10.2, 10.1])
    terms = {"threshold": 8, "costs": wc.Costs(preventive=1, corrective=5)}
    found = wc.policy("run-to-failure").evaluate(wc.degradation("auto").fit(paths), **terms)
    # The asset has lasted 18, and a straight line would take it to 36.
    assert 5 / 45 < found.cost_rate < 5 / 18
