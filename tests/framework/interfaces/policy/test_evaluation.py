import pytest

import wearcast as wc

LINER = wc.degradation("gamma").with_params(coefficient=2, rate=4)
VALVE = wc.degradation("markov", bins=[1, 2, 4]).with_params(rates=[1 / 350, 1 / 200, 1 / 70])
AGE = wc.policy("age-replacement", age=100)


@pytest.mark.parametrize(
    ("policy", "terms", "warning"),
    [
        (AGE, {"threshold": 3}, "the life is overstated"),
        (AGE, {"costs": wc.Costs(downtime=1)}, "downtime cost does not count"),
        (wc.policy("fixed-interval", interval=180), {"horizon": 25}, "No inspection falls"),
    ],
)
def test_doubtful_terms_are_warned_of(policy, terms, warning):
    assert [warning in text for text in policy.evaluate(VALVE, **terms).warnings] == [True]
    assert not policy.evaluate(VALVE).warnings


def test_a_fit_is_not_passed_off_as_exact_nor_as_starting_at_zero():
    fitted = wc.degradation("gamma").fit(LINER.simulate(range(9), 12, level=10, seed=1))
    policy = wc.policy("control-limit", interval=2, replace_at=13)
    told, untold = (
        policy.evaluate(fitted, threshold=15, new_level=new, point_estimate=True)
        for new in (10, None)
    )
    assert ["take the fitted model as exact" in text for text in told.warnings] == [True]
    assert untold.pfd_avg == told.pfd_avg
