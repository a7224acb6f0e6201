"""From a likelihood to an ensemble of parameter sets, and the kit for models that are built on it.

The built-in models, trends and policies import nothing else but `wearcast` itself. The kit is not
yet part of the public surface, so its names may still change.
"""

from wearcast.core.units import SECONDS
from wearcast.core.work import note
from wearcast.inference.discrepancy import Discrepancy
from wearcast.inference.estimation import contenders
from wearcast.inference.fit_warnings import LeftOut, cause
from wearcast.inference.forecast import settled
from wearcast.inference.increments import (
    EXACT,
    Gauge,
    Steps,
    direction_of,
    lattice_of,
    moves_clearly,
    thinned,
)
from wearcast.inference.law import Law, Params
from wearcast.inference.likelihood import (
    Design,
    History,
    Likelihood,
    Passage,
    by_repeat,
    measurement_variance,
)
from wearcast.inference.model import ParametricModel
from wearcast.inference.model_average import LEAST_WEIGHT, ModelAverage, listed, shares
from wearcast.inference.prior import Prior
from wearcast.inference.process import ParametricProcess
from wearcast.inference.screening import Screening, Screens
from wearcast.inference.trend_names import TrendName, installed_trends
from wearcast.interfaces.degradation.markov_chain import Levels, MarkovChain, levels_of
from wearcast.interfaces.fleet_threshold import exact_levels, in_rows
from wearcast.interfaces.policy.optimum import for_trials
from wearcast.interfaces.policy.situation import is_ensemble, is_member, is_trial, members_of
from wearcast.interfaces.threshold import Direction
from wearcast.life.mixture import Pool

__all__ = [
    "EXACT",
    "LEAST_WEIGHT",
    "SECONDS",
    "Design",
    "Direction",
    "Discrepancy",
    "Gauge",
    "History",
    "Law",
    "LeftOut",
    "Levels",
    "Likelihood",
    "MarkovChain",
    "ModelAverage",
    "ParametricModel",
    "ParametricProcess",
    "Params",
    "Passage",
    "Pool",
    "Prior",
    "Screening",
    "Screens",
    "Steps",
    "TrendName",
    "by_repeat",
    "cause",
    "contenders",
    "direction_of",
    "exact_levels",
    "for_trials",
    "in_rows",
    "installed_trends",
    "is_ensemble",
    "is_member",
    "is_trial",
    "lattice_of",
    "levels_of",
    "listed",
    "measurement_variance",
    "members_of",
    "moves_clearly",
    "note",
    "settled",
    "shares",
    "thinned",
]
