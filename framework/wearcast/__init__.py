"""How worn subsea equipment is, how long it will last, and when to inspect or replace it."""

import importlib
import logging
from typing import TYPE_CHECKING, Any

from wearcast.backtesting.replay import backtest
from wearcast.backtesting.scores import Backtest
from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, OptionError, PluginError
from wearcast.core.options import Options
from wearcast.core.severity import minor_warning, serious_warning
from wearcast.core.units import In
from wearcast.core.work import Cancelled
from wearcast.data.paths import Paths
from wearcast.flow import sand
from wearcast.flow.line import line_conditions
from wearcast.interfaces.conditions import Condition
from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.interfaces.erosion.base import ErosionModel, Length
from wearcast.interfaces.erosion.damage import DamageModel
from wearcast.interfaces.erosion.impacts import wall_loss
from wearcast.interfaces.erosion.rate import Rate
from wearcast.interfaces.indicator.base import HealthIndicator, HealthState
from wearcast.interfaces.parameter import Parameter
from wearcast.interfaces.policy.base import MaintenancePolicy
from wearcast.interfaces.policy.evaluation import Evaluation
from wearcast.interfaces.policy.situation import Costs, Situation
from wearcast.interfaces.policy.space import Searched
from wearcast.interfaces.study import Study
from wearcast.interfaces.threshold import Threshold
from wearcast.interfaces.trend import Trend
from wearcast.life.competing import first_failure
from wearcast.life.lifetime import Lifetime
from wearcast.life.markov import transient
from wearcast.registry.completed import degradation, erosion, indicator, policy, threshold
from wearcast.registry.hookspecs import hookimpl
from wearcast.registry.lookup import ByName
from wearcast.registry.registry import Registry, register
from wearcast.runner.runner import run
from wearcast.runner.schemas import schema
from wearcast.store.hdf5 import load_run
from wearcast.store.record import Run
from wearcast_kernels.threads import set_threads

if TYPE_CHECKING:
    from wearcast.inference.increment_model import IncrementModel
    from wearcast.inference.lifetimes.fit import fit_lifetime
    from wearcast.inference.saved import load_process
    from wearcast.interfaces.policy.simulation.policy import SimulatedPolicy
    from wearcast.interfaces.policy.simulation.rule import Decision, Inspection
    from wearcast.tables.gather import read_paths

    #: The installed release, such as "0.2.0".
    __version__: str

logging.getLogger(__name__).addHandler(logging.NullHandler())

__all__ = [
    "Array",
    "Backtest",
    "ByName",
    "Cancelled",
    "Condition",
    "Costs",
    "DamageModel",
    "Decision",
    "DegradationModel",
    "ErosionModel",
    "Evaluation",
    "HealthIndicator",
    "HealthState",
    "In",
    "IncrementModel",
    "InputError",
    "Inspection",
    "Length",
    "Lifetime",
    "MaintenancePolicy",
    "OptionError",
    "Options",
    "Parameter",
    "Paths",
    "PluginError",
    "Process",
    "Rate",
    "Registry",
    "Run",
    "Searched",
    "SimulatedPolicy",
    "Situation",
    "Study",
    "Threshold",
    "Trend",
    "backtest",
    "degradation",
    "erosion",
    "first_failure",
    "fit_lifetime",
    "hookimpl",
    "indicator",
    "line_conditions",
    "load_process",
    "load_run",
    "minor_warning",
    "policy",
    "read_paths",
    "register",
    "run",
    "sand",
    "schema",
    "serious_warning",
    "set_threads",
    "threshold",
    "transient",
    "wall_loss",
]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """The table reader, the fits and the simulator load on first use, for a short start-up."""
        homes = {
            "read_paths": "tables.gather",
            "IncrementModel": "inference.increment_model",
            "fit_lifetime": "inference.lifetimes.fit",
            "load_process": "inference.saved",
            "SimulatedPolicy": "interfaces.policy.simulation.policy",
            "Decision": "interfaces.policy.simulation.rule",
            "Inspection": "interfaces.policy.simulation.rule",
        }
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version(__name__)
        if name not in homes:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{homes[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, "__version__"})
