import pytest

import wearcast as wc
from wearcast.testing import ContractError, check


class Creep(wc.DamageModel):
    """A strain that grows with the load and with the square of the age."""

    name = "creep"
    mechanism = "creep"
    consumes = "strain"

    @staticmethod
    def damage_per_year(load, age_years):
        return 3e-9 * load * age_years**2

    def damage_limit(self):
        return 0.008


def test_a_life_integrates_a_rate_that_changes_with_age():
    check(Creep)
    lives = Creep().life_years(load=["1 kN", "8 kN"], age_years=[[0], [10]])
    assert lives.ravel() == pytest.approx(
        [20, 10, 9000 ** (1 / 3) - 10, 2000 ** (1 / 3) - 10], 1e-5
    )


@pytest.mark.parametrize(
    "fault", [{"consumes": "wall"}, {"damage_limit": lambda self: 0.0}, {"damage_unit": "wibbles"}]
)
def test_the_contract_asks_what_is_consumed_and_up_to_which_limit(fault):
    with pytest.raises(ContractError):
        check(type("Faulty", (Creep,), {"__doc__": "Faulty.", "__module__": __name__, **fault}))
