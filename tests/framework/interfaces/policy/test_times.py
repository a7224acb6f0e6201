import pickle

import pytest
from scipy import stats

import wearcast as wc

VALVE = wc.degradation("markov").with_params(rates=[1e-5, 1e-5])


def test_times_with_units_follow_the_time_unit():
    policy = wc.policy("fixed-interval", interval="1 year", repair_times=["1 day", 48])
    plain = wc.policy("fixed-interval", interval=8766, repair_times=[24, 48])
    found = pickle.loads(pickle.dumps(policy)).evaluate(VALVE, time_unit="h")
    assert (found.policy, found.pfd_avg) == (plain, plain.evaluate(VALVE).pfd_avg)
    assert policy.replace(miss=0.1).as_table()["interval"] == "1 year"


def test_a_search_takes_units_in_its_options_step_and_bounds():
    life, costs = stats.weibull_min(2.5, scale=1000), wc.Costs(preventive=1, corrective=5)
    aims = {"step": "1 week", "bounds": {"age": ("1 year", "2 year")}}
    best = wc.policy("age-replacement").optimize(life, costs=costs, time_unit="day", **aims)
    assert best.policy.age == 490  # the multiple of 7 that is nearest to the optimum, 493.047


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("fixed-interval", {"interval": "1 year"}, "interval: .*set time_unit"),
        ("fixed-interval", {"interval": "-1 year"}, "interval: should be greater than 0"),
        ("fixed-interval", {"interval": "1 metre"}, "interval: should be a valid number"),
        ("control-limit", {"replace_at": "1 year"}, "replace_at: is not a time"),
    ],
)
def test_bad_times_are_refused(name, options, message):
    with pytest.raises(wc.InputError, match=message):
        wc.policy(name, **options).evaluate(VALVE)
