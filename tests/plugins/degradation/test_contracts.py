import pytest

import wearcast as wc
from wearcast.testing import checks

MODELS = ["gamma", "wiener", "inverse-gaussian", "general-path", "auto"]


@pytest.mark.parametrize(
    "check", [check for name in MODELS for check in checks(type(wc.degradation(name)))], ids=str
)
def test_the_contract_holds(check):
    check()
