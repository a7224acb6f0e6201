import numpy as np
import pytest
from scipy import stats
from wearcast_compound_poisson import CompoundPoisson

import wearcast as wc
from wearcast.testing import checks

TRUTH = {"frequency": 1.5, "size": 0.4}


@pytest.mark.parametrize("check", checks(CompoundPoisson), ids=str)
def test_contract(check):
    check()


def test_the_life_is_that_of_the_first_shock_too_many():
    life = CompoundPoisson().with_params(**TRUTH).remaining_life(wc.threshold("fixed", level=2))
    times = np.array([0.5, 2, 4, 8])
    # The shocks that have come, less those that the wall can take, are a difference of Poissons.
    assert life.cdf(times) == pytest.approx(stats.skellam.sf(0, 1.5 * times, 2 / 0.4), abs=1e-3)


def test_a_fit_finds_the_simulated_parameters():
    paths = CompoundPoisson().with_params(**TRUTH).simulate(np.arange(41), 50, seed=0)
    assert wc.degradation("compound-poisson").fit(paths).params == pytest.approx(TRUTH, rel=0.1)
