import pytest

import wearcast as wc


@pytest.fixture(scope="session")
def run(fleet_study):
    return wc.run(fleet_study(title="Ventiler på feltet", seed=7))
