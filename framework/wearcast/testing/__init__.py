"""The contract that every plugin must keep, as checks that its own tests can run.

from wearcast.testing import check

def test_contract():
    check(MyModel)
"""

from wearcast.testing.contract import Check, ContractError, check, checks

__all__ = ["Check", "ContractError", "check", "checks"]
