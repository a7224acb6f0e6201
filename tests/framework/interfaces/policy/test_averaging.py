"""A policy on a fit takes the mean over the same posterior as the forecast."""

import pickle

import numpy as np
import pytest
from scipy import stats

import wearcast as wc
from wearcast.interfaces.policy.thinning import Ranked
from wearcast.life.adapter import as_lifetime

COSTS = wc.Costs(inspection=0.1, preventive=1, corrective=5, downtime=2)
LINER = wc.degradation("gamma").with_params(coefficient=2, rate=4)
WALL = wc.Paths(time=range(7), value=[12.0, 11.7, 11.5, 11.0, 10.8, 10.3, 10.1])
AGE, LIMIT = wc.policy("age-replacement"), wc.policy("control-limit", interval=4, replace_at=6)


@pytest.fixture(scope="module")
def fit():
    return wc.degradation("gamma").fit(LINER.simulate(range(9), seed=2))


def by_hand(policy, fit, name, **terms):
    """The mean and the q95 of a figure, over a plain sample of the members."""
    members = fit.ensemble()[:: len(fit.ensemble()) // 600 + 1]
    figures = np.array([getattr(policy.evaluate(one, **terms), name) for _, one in members])
    weights = np.array([weight for weight, _ in members])
    weights /= weights.sum()
    return weights @ figures, np.quantile(figures, 0.95, weights=weights, method="inverted_cdf")


def test_a_limit_on_risk_holds_under_the_forecast_of_the_same_fit():
    process, limit = wc.degradation("auto").fit(WALL), wc.threshold("fixed", level=8)
    best = AGE.optimize(process, threshold=limit, costs=COSTS, max_risk=0.01)
    new = process.forecast(wc.Paths(time=[0], value=[12.0]), limit)
    assert best.risk <= 0.01
    assert new.cdf(best.policy.age) == pytest.approx([best.risk], rel=0.3)


def test_the_figures_are_posterior_means_and_the_risk_has_an_interval(fit):
    found = LIMIT.evaluate(fit, threshold=10, costs=COSTS)
    risk, high = by_hand(LIMIT, fit, "risk", threshold=10)
    assert found.risk == pytest.approx(risk, rel=0.15)
    assert found.risk_interval[1] == pytest.approx(high, rel=0.3)
    assert found.cost_rate == pytest.approx(sum(found.cost_parts.values()))
    assert found.pfd_interval[0] < found.pfd_avg
    assert "as exact" not in str(found.warnings)


def test_the_point_estimate_is_there_for_those_who_ask(fit):
    point = LIMIT.evaluate(fit, threshold=10, point_estimate=True)
    given = LIMIT.evaluate(fit.model.with_params(**fit.params), threshold=10)
    assert (point.risk, point.risk_interval) == (given.risk, None)
    assert point.risk < LIMIT.evaluate(fit, threshold=10).risk / 3


def test_members_that_are_simulated_together_agree_with_quadrature(fit):
    terms = {"threshold": 10, "costs": COSTS.replace(discount_rate=0.02)}
    exact, found = LIMIT.evaluate(fit, **terms), LIMIT.evaluate(fit, start_level=0, **terms)
    assert (exact.simulated, found.simulated) == (False, True)
    assert (found.risk, found.pfd_avg) == pytest.approx((exact.risk, exact.pfd_avg), rel=0.2)
    assert found.cost_rate == pytest.approx(exact.cost_rate, rel=0.03)
    assert found.risk_interval[1] == pytest.approx(exact.risk_interval[1], rel=0.5)


class Outside(wc.MaintenancePolicy):
    """A plugin that knows nothing of ensembles, and takes an argument of its own."""

    name = "outside"

    def evaluate(self, wear=None, *, until=12, **terms):
        situation = self.situation(wear, **terms)
        failed = wear.remaining_life(situation.threshold).cdf(until)
        return wc.Evaluation(self, situation, length=until, failures=failed, preventive=1 - failed)


def test_an_outside_policy_is_averaged_too(fit):
    limit = wc.threshold("fixed", level=10)
    found = Outside().evaluate(
        fit, until=9, threshold=limit, costs=COSTS.replace(discount_rate=0.1)
    )
    assert [found.risk] == pytest.approx(fit.forecast(wc.Paths([0], [0]), limit).cdf(9), rel=0.05)
    assert "as if spread evenly" in found.warnings[-1]
    with pytest.raises(wc.InputError, match="start_age: the outside policy starts from new"):
        Outside().evaluate(LINER, threshold=10, start_age=1)


def test_a_fitted_markov_model_is_averaged_with_its_curve():
    model = wc.degradation("markov", bins=[1, 2])
    fit = model.fit(model.with_params(rates=[0.01, 0.02]).simulate(range(0, 200, 40), 4, seed=1))
    policy = wc.policy("fixed-interval", interval=20)
    found = pickle.loads(pickle.dumps(policy.evaluate(fit, horizon=100)))
    forecast = fit.forecast(wc.Paths([0], [0]), wc.threshold("fixed", level=2))
    assert [found.pfd(20)] == pytest.approx(forecast.cdf(20))
    assert found.pfd_avg == pytest.approx(by_hand(policy, fit, "pfd_avg", horizon=100)[0])


def test_a_fitted_lifetime_is_averaged_unless_its_estimate_is_asked_for():
    fit = wc.fit_lifetime([4, 7, 9, 12, 12], failed=[1, 1, 1, 0, 0], distribution="weibull")
    policy, law = AGE.replace(age=2), stats.weibull_min(fit.params["shape"], 0, fit.params["scale"])
    assert policy.evaluate(fit).risk == pytest.approx(fit.cdf(2), rel=0.03)
    point = policy.evaluate(fit, point_estimate=True)
    assert (point.risk, "as exact" in point.warnings[-1]) == (pytest.approx(law.cdf(2)), True)


def test_members_that_never_fail_do_not_make_neglect_look_free():
    process = wc.degradation("wiener").fit(wc.Paths(range(6), [0, 0.9, 0.7, 1.9, 1.8, 2.9]))
    assert any(member.params["drift"] < 0 for _, member in process.ensemble())
    found = wc.policy("run-to-failure").evaluate(process, threshold=10, costs=COSTS)
    assert found.cost_rate == pytest.approx(5 * 0.58 / 10, rel=0.25)


def test_an_old_asset_may_run_to_failure_within_a_horizon():
    best = AGE.optimize(stats.expon(0, 10), costs=COSTS, horizon=5, start_age=4, step=1)
    assert (best.status, best.failures) == ("run-to-failure", pytest.approx(0.5, rel=1e-4))


@pytest.mark.parametrize("time", [0.02, 0.1, 0.3, 1])
def test_a_few_members_keep_the_tail_of_thousands(time):
    # Lognormal lives of sd 0.3 about a lognormal median of sd 1: the tail at 0.02 is 9e-5.
    class Lognormal(wc.Lifetime):
        def __init__(self, median):
            super().__init__(())
            self.median = median

        def _cdf(self, time):
            with np.errstate(divide="ignore"):
                return stats.norm._cdf(np.log(time / self.median) / 0.3)

    logs = np.random.default_rng(0).permutation(np.linspace(-6, 6, 4000))
    members = list(zip(stats.norm.pdf(logs), map(Lognormal, np.exp(logs)), strict=True))
    few = Ranked(members, as_lifetime).thinned(64)
    found = sum(weight * life.cdf(time) for weight, life in few)
    assert found == pytest.approx(stats.norm.cdf(np.log(time) / np.hypot(1, 0.3)), rel=0.15)


@pytest.mark.parametrize("seed", range(2))
def test_a_simulated_search_keeps_its_limit_in_truth(seed):
    simulated = wc.degradation("gamma").with_params(coefficient=2, rate=4)
    simulated.independent_wear = False
    terms = {"threshold": 10, "costs": COSTS}
    best = wc.policy("control-limit").optimize(
        simulated, max_risk=0.02, draws=1000, seed=seed, **terms
    )
    exact = best.policy.evaluate(LINER, **terms)
    assert (best.status, exact.risk <= 0.02) == ("optimal", True)
    assert exact.cost_rate < 1.1 * 0.08686  # the least without a limit
