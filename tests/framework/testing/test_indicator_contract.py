import numpy as np
import pytest

import wearcast as wc
from wearcast.testing import ContractError, check

BUILT_IN = ["flow-coefficient", "opening-adjusted", "running-maximum", "soft-sensor", "state-space"]


class Ratio(wc.HealthIndicator):
    """The rise in Cv, as a share of the vendor's."""

    name = "ratio"
    needs = ("cv", "baseline")

    def estimate(self, record):
        return wc.HealthState(record["time"], record["cv"] / record["baseline"] - 1)


@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_indicators_keep_the_contract(name):
    check(type(wc.indicator(name)))


def test_a_few_lines_keep_it_too():
    check(Ratio)


@pytest.mark.parametrize(
    ("estimate", "advice"),
    [
        (lambda r: wc.HealthState(r["time"][1:], r["cv"][1:]), "record's own times"),
        (lambda r: wc.HealthState(r["time"], r["cv"][1:]), "one value for each time"),
        (lambda r: wc.HealthState(r["time"], r["cv"] * np.nan), "must be finite"),
        (lambda r: wc.HealthState(r["time"], np.random.default_rng().normal(r["cv"])), "seed"),
        (lambda r: wc.HealthState(r["time"], r["cv"] - r["cv"][9]), "raise wc.InputError"),
        (lambda r: wc.HealthState(r["time"], r["cv"], {"f": lambda: 0}), "pickle"),
        (lambda r: r["cv"], "must return a wc.HealthState"),
    ],
)
def test_a_wrong_indicator_is_told_what_to_fix(estimate, advice):
    class Wrong(Ratio):
        """Wrong."""

        def estimate(self, record):
            return estimate(record)

    with pytest.raises(ContractError, match=advice):
        check(Wrong)


def test_an_unusual_column_needs_an_example():
    class Sand(Ratio):
        """Sand."""

        needs = ("cv", "baseline", "sand")

    class Given(Sand):
        """Sand, with an example."""

        def example_record(self):
            return {"sand": np.ones(60)}

    with pytest.raises(ContractError, match="example_record"):
        check(Sand)
    check(Given)
