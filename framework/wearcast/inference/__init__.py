"""From a likelihood to an ensemble of parameter sets. This package is private.

The names below serve the built-in plugins that reach deeper than an outside one can: auto, the
general path, the clocks, the Markov and thinning models, and the policies. They may change in any
release. An outside law derives from `wc.IncrementModel`, and a trend from `wc.Trend`.
"""

from wearcast.core.units import SECONDS
from wearcast.core.work import note
from wearcast.inference.discrepancy import Discrepancy
from wearcast.inference.estimation import contenders
from wearcast.inference.fit_warnings import left_out
from wearcast.inference.forecast import settled
from wearcast.inference.increments import Gauge, Steps, direction_of, moves_clearly, thinned
from wearcast.inference.law import Law
from wearcast.inference.likelihood import Design, History, Likelihood, Passage, by_repeat
from wearcast.inference.model import ParametricModel
from wearcast.inference.model_average import ModelAverage, shares
from wearcast.inference.prior import Prior
from wearcast.inference.process import ParametricProcess
from wearcast.inference.screening import Screening, Screens
from wearcast.inference.trend_names import TrendName
from wearcast.interfaces.degradation.markov_chain import Levels, MarkovChain, levels_of
from wearcast.interfaces.fleet_threshold import exact_levels, in_rows
from wearcast.interfaces.policy.optimum import for_trials
from wearcast.interfaces.policy.situation import is_ensemble, is_member, members_of
from wearcast.interfaces.threshold import Direction
from wearcast.life.mixture import Pool

__all__ = [
    "SECONDS",
    "Design",
    "Direction",
    "Discrepancy",
    "Gauge",
    "History",
    "Law",
    "Levels",
    "Likelihood",
    "MarkovChain",
    "ModelAverage",
    "ParametricModel",
    "ParametricProcess",
    "Passage",
    "Pool",
    "Prior",
    "Screening",
    "Screens",
    "Steps",
    "TrendName",
    "by_repeat",
    "contenders",
    "direction_of",
    "exact_levels",
    "for_trials",
    "in_rows",
    "is_ensemble",
    "is_member",
    "left_out",
    "levels_of",
    "members_of",
    "moves_clearly",
    "note",
    "settled",
    "shares",
    "thinned",
]
