"""Equation numbers are those of Liu and Vatn (2022)."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from numpy.polynomial.polynomial import polyval

import wearcast as wc
from benchmarks.cases._chokes import SIX, deviation, published_levels, record


def fit(columns, **options):
    return wc.indicator("opening-adjusted", **options).fit(columns)


def theta(state):
    return state.params["shape"] + state.params["growth"]


def with_flow(columns):
    return columns | {"flow": np.random.default_rng(1).uniform(1, 3, len(columns["time"]))}


def recursion(columns, params, opening):
    """Equations 2, 3 and 15, one reading at a time: f_j at `opening`, and the shocks."""
    t, h, x = (columns[name] for name in ("time", "opening", "deviation"))
    grid, flow = np.append(h, opening), columns.get("flow", np.zeros(len(t)))
    if "break_points" in params:  # equation 9
        edges = np.array([0, *params["break_points"], 100])
        f = (np.clip(grid[:, None], edges[:-1], edges[1:]) - edges[:-1]) @ params["shape"]
    else:
        f = polyval(grid, [0, *params["shape"]])
    curve = x[0] + f - f[0]
    levels, shocks = [curve[-1]], []
    for j in range(1, len(t)):
        g = polyval(grid, params["growth"])
        g += flow[j - 1] * polyval(grid, params.get("flow_growth", [0]))
        g += flow[j - 1] * h[j - 1] * polyval(grid, params.get("flow_opening_growth", [0]))
        curve = curve + (t[j] - t[j - 1]) * g
        shocks.append(x[j] - curve[j])
        curve += shocks[-1]
        levels.append(curve[-1])
    return levels, shocks


def test_a_record_without_shocks_gives_back_the_papers_f_and_g():
    columns = record(shock=0)
    state = fit(columns, orders=SIX)
    assert state.orders == (1, 1)
    assert theta(state) == pytest.approx([-4.63, 0.24, -0.006], rel=1e-9)
    np.testing.assert_allclose(state.at(opening=26), deviation(columns["time"], 26))


def test_standard_errors_and_band_cover_the_truth():
    held, inside = [], []
    for seed in range(100):
        columns = record(seed=seed) | {"time": np.arange(288.0)}
        shocks = np.random.default_rng(seed + 500).normal(0, 0.5, 288).cumsum()
        columns["deviation"] = deviation(columns["time"], columns["opening"]) + shocks
        state = fit(columns, orders=[(1, 1)])
        errors = np.concatenate(list(state.standard_errors.values()))
        held.append(np.abs(np.subtract(theta(state), [-4.63, 0.24, -0.006])) < 1.645 * errors)
        (low, high), truth = state.band(26), deviation(columns["time"], 26) + shocks
        inside.append(np.mean((low <= truth) & (truth <= high)))
    assert np.mean(held, axis=0) == pytest.approx([0.9] * 3, abs=0.075)
    assert np.mean(inside) == pytest.approx(0.9, abs=0.06)


def test_the_true_orders_are_chosen_where_the_printed_rule_overfits():
    records = [record(seed=seed) for seed in range(40)]
    three = [fit(one, orders=[(1, 0), (1, 1), (2, 0)], seed=0).orders for one in records]
    simplest = [fit(one, orders=SIX).orders for one in records]
    printed = [fit(one, orders=SIX, rule="least-error").orders for one in records]
    assert three.count((1, 1)) == 40
    assert simplest.count((1, 1)) >= 38
    assert 6 <= printed.count((1, 1)) <= 21  # about one record in three


def test_the_seed_fixes_the_errors():
    one, same, other = (fit(record(), orders=SIX, seed=seed).comparison for seed in (3, 3, 4))
    assert one == same != other


@pytest.mark.parametrize("orders", SIX)
def test_the_fit_is_that_of_lstsq(orders):
    columns = record()
    matrix = np.diff(published_levels(columns, *orders), axis=0)
    expected, (squares,), *_ = np.linalg.lstsq(matrix, np.diff(columns["deviation"]))
    variances = squares / (287 - len(expected)) * np.sum(np.linalg.pinv(matrix) ** 2, axis=1)
    state = fit(columns, orders=[orders])
    assert theta(state) == pytest.approx(expected, rel=1e-9)
    assert np.concatenate(list(state.standard_errors.values())) ** 2 == pytest.approx(variances)


def test_order_five_with_openings_up_to_100_matches_50_digits():
    rng, t = np.random.default_rng(0), np.arange(60.0) * 20
    h = rng.uniform(5, 100, 60)
    x = 150 / (1 + np.exp(-(h - 50) / 15)) * (1 + t / 5000) + rng.normal(0, 1, 60)
    with mpmath.workdps(50):
        rows = [
            [mpmath.mpf(b) ** i for i in range(1, 6)] + [a * mpmath.mpf(b) ** i for i in range(6)]
            for a, b in zip(t.tolist(), h.tolist(), strict=True)
        ]
        matrix = mpmath.matrix(rows[1:]) - mpmath.matrix(rows[:-1])
        steps = mpmath.matrix(x[1:].tolist()) - mpmath.matrix(x[:-1].tolist())
        exact = [float(c) for c in mpmath.lu_solve(matrix.T * matrix, matrix.T * steps)]
    state = fit({"time": t, "opening": h, "deviation": x}, orders=[(5, 5)])
    assert theta(state) == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize("even", [True, False])
@pytest.mark.parametrize(
    "candidate",
    [
        {"shape": 3, "growth": 2},
        {"break_points": [24, 28], "growth": 1},
        {"estimated_breaks": 1},
        {"shape": 2, "growth": 1, "flow": True},
    ],
)
def test_each_closed_form_solves_its_recursion(candidate, even):
    columns = with_flow(record(80))
    columns["time"] = 100 + (np.arange(80.0) if even else columns["time"])
    state = fit(columns, candidates=[candidate])
    levels, shocks = recursion(columns, state.params, 26.5)
    np.testing.assert_allclose(state.at(26.5), levels, atol=1e-8)
    np.testing.assert_allclose(state.shocks, shocks, atol=1e-8)


def bent(columns, *corners):
    hinges = sum(3 * np.maximum(columns["opening"] - corner, 0) for corner in corners)
    return columns | {"deviation": columns["deviation"] + hinges}


@pytest.mark.parametrize("corners", [(25.3,), (23.2, 28.7)])
def test_break_points_are_found(corners):
    columns = bent(record(shock=0.1), *corners)
    state = fit(columns, candidates=[{"estimated_breaks": len(corners), "growth": 1}])
    errors = np.array(state.standard_errors["break_points"])
    assert (np.abs(np.subtract(state.params["break_points"], corners)) < 3.5 * errors).all()
    assert (errors < 0.05).all()
    assert state.params["shape"] == pytest.approx(-4.63 + 3 * np.arange(len(corners) + 1), abs=0.1)


def driven(columns):
    """Adds the growth 0.5 Q - 0.015 Q h, of the previous flow and opening."""
    rate = columns["flow"] * (0.5 - 0.015 * columns["opening"])
    grown = np.cumsum(np.append(0, rate[:-1] * np.diff(columns["time"])))
    return columns | {"deviation": columns["deviation"] + grown}


@pytest.mark.parametrize(
    ("change", "chosen"),
    [
        (dict, "(1, 1)"),
        (lambda columns: bent(columns, 25), "(1, 1), break at 25"),
        (lambda columns: bent(columns, 28), "(1, 1), 1 estimated break"),
        (driven, "(1, 1), flow"),
    ],
)
def test_algorithm_1_chooses_across_families(change, chosen):
    others = [{"break_points": [25]}, {"estimated_breaks": 1}, {"flow": True}]
    candidates = [other | {"growth": 1} for other in others]
    state = fit(change(with_flow(record(shock=0.1))), orders=SIX, candidates=candidates)
    assert [row["candidate"] for row in state.comparison if row["verdict"] == "chosen"] == [chosen]


def test_growth_by_the_previous_flow_is_recovered():
    state = fit(driven(with_flow(record(shock=0))), candidates=[{"growth": 1, "flow": True}])
    assert state.params["flow_growth"] == pytest.approx([0.5, 0], abs=1e-8)
    assert state.params["flow_opening_growth"] == pytest.approx([-0.015, 0], abs=1e-8)


def test_a_candidate_that_fails_is_named_and_the_others_ranked():
    time = np.arange(60.0)
    opening = np.where(time // 6 % 2, 30.0, 20.0)  # two openings cannot show a curvature
    columns = {"time": time, "opening": opening, "deviation": deviation(time, opening)}
    verdicts = [row["verdict"] for row in fit(columns, orders=[(2, 1), (1, 0), (1, 1)]).comparison]
    assert verdicts == ["its terms cannot be told apart", "", "chosen"]


@pytest.mark.parametrize(
    "opening", [np.full(50, 30.0), 30 + 0.1 * (np.arange(50) % 2), np.linspace(20, 40, 50)]
)
def test_an_opening_that_cannot_be_separated_gives_the_plain_trend(opening):
    time = np.arange(50.0)
    state = fit({"time": time, "opening": opening, "deviation": 0.2 * time}, reference_opening=50)
    assert "cannot be separated" in state.warnings[0]
    assert state.params == {"shape": [], "growth": [pytest.approx(0.2)]}
    assert state.opening == (None if np.ptp(opening) > 1 else pytest.approx(30, abs=0.1))
    np.testing.assert_allclose(state.at(50), 0.2 * time)


def test_a_reference_outside_the_observed_openings_gets_a_warning():
    assert fit(record(), orders=SIX, reference_opening=26).warnings == ()
    assert "outside the observed" in fit(record(), orders=SIX, reference_opening=60).warnings[0]


def test_today_does_not_lag_as_the_trend_does():
    columns = record(shock=0, noise=0.2)
    state = fit(columns, orders=[(1, 1)], reference_opening=26)
    assert state.level == pytest.approx(columns["truth"][-1], abs=0.15)
    assert state.trend()[-1] < columns["truth"][-1] - 0.6


def test_the_surface_follows_f_and_g():
    columns = record(shock=0) | {"time": np.arange(288.0)}
    columns["deviation"] = deviation(columns["time"], columns["opening"])
    surface = fit(columns, orders=[(1, 1)]).surface([21, 31])
    np.testing.assert_allclose(surface[:, 144], deviation(144, np.array([21, 31])))


def test_a_data_frame_with_dates_in_any_order_counts_in_days():
    frame = pd.DataFrame(record(shock=0))
    frame["time"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(frame["time"], "D")
    frame.loc[5, "opening"] = np.nan
    state = fit(frame.sample(frac=1, random_state=0), orders=[(1, 1)])
    assert theta(state) == pytest.approx([-4.63, 0.24, -0.006])
    assert state.warnings == ("Left out (missing opening: 1 row).",)


def test_seconds_and_days_give_the_same_answer():
    days = record()
    seconds = days | {"time": days["time"] * 86400}
    one, other = fit(days), fit(seconds)
    np.testing.assert_allclose(one.value, other.value, rtol=1e-9)
    assert one.level == pytest.approx(other.level)
    assert one.track.rates == pytest.approx(np.multiply(other.track.rates, 86400), rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"orders": []}, "orders"),
        ({"orders": [(1, -1)]}, "orders"),
        ({"candidates": [{"shape": 2, "break_points": [25]}]}, "must be 1 with break points"),
        ({"candidates": [{"flow": True}]}, "the record has none"),
        ({"reference_opening": 150}, "reference_opening"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(wc.InputError, match=message):
        fit(record(), **options)
