"""From a study to a stored run and its report, and back to its process and lives."""

from types import ModuleType

from wearcast.store.record import Run


def _reopener() -> ModuleType:
    from wearcast.runner import reopen  # it loads the inference, which start-up can do without

    return reopen


Run._reopener = staticmethod(_reopener)
