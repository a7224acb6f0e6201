"""How worn subsea equipment is, how long it will last, and when to inspect or replace it."""

from wearcast.arrays import Array
from wearcast.chains import transient
from wearcast.decisions.evaluation import Evaluation
from wearcast.decisions.situation import Costs, Situation
from wearcast.decisions.space import Searched
from wearcast.errors import InputError, OptionError, PluginError
from wearcast.hookspecs import hookimpl
from wearcast.interfaces.conditions import Condition
from wearcast.interfaces.degradation import DegradationModel, Process
from wearcast.interfaces.erosion import ErosionModel, Length
from wearcast.interfaces.indicator import HealthIndicator, HealthState
from wearcast.interfaces.policy import MaintenancePolicy
from wearcast.interfaces.rate import Rate
from wearcast.interfaces.threshold import Threshold
from wearcast.life.backtest import backtest
from wearcast.life.lifetime import Lifetime
from wearcast.life.scores import Backtest
from wearcast.lookup import ByName, degradation, erosion, indicator, policy, threshold
from wearcast.options import Options
from wearcast.paths import Paths
from wearcast.registry import Registry, register
from wearcast.schemas import schema
from wearcast.store.hdf5 import load_run
from wearcast.store.record import Run
from wearcast.studies.runner import run
from wearcast.tables.impacts import wall_loss
from wearcast.tables.readings import read_paths
from wearcast.tables.units import In
from wearcast.work import Cancelled
from wearcast_kernels.threads import set_threads

__all__ = [
    "Array",
    "Backtest",
    "ByName",
    "Cancelled",
    "Condition",
    "Costs",
    "DegradationModel",
    "ErosionModel",
    "Evaluation",
    "HealthIndicator",
    "HealthState",
    "In",
    "InputError",
    "Length",
    "Lifetime",
    "MaintenancePolicy",
    "OptionError",
    "Options",
    "Paths",
    "PluginError",
    "Process",
    "Rate",
    "Registry",
    "Run",
    "Searched",
    "Situation",
    "Threshold",
    "backtest",
    "degradation",
    "erosion",
    "hookimpl",
    "indicator",
    "load_run",
    "policy",
    "read_paths",
    "register",
    "run",
    "schema",
    "set_threads",
    "threshold",
    "transient",
    "wall_loss",
]
