"""A study's fitted processes, as the plain data that its run keeps for `Run.process`."""

from collections.abc import Iterable
from typing import Any

from wearcast.core.errors import InputError
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.degradation.snapshot import snapshot
from wearcast.interfaces.study import Outcome
from wearcast.studies.keys import Degradation

Fit = dict[str, Any]


def as_fit(process: Process, degradation: Degradation | None, asset: str | None = None) -> Fit:
    """The process of the whole study, or of one asset. One that cannot be kept stops no run."""
    given = degradation is not None and degradation.fitted is not None
    fit: Fit = {"asset": asset, "given": given, "process": None, "refusal": None}
    try:
        fit["process"] = snapshot(process, Process, lean=True)
    except InputError as error:
        fit["refusal"] = str(error)
    except Exception as error:  # a plugin may fail in any way
        fit["refusal"] = f"saving it failed with {type(error).__name__}: {error}"
    return fit


def set_fits(outcome: Outcome, fits: Iterable[Fit]) -> None:
    outcome._fits = list(fits)
