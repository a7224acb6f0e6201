"""The hooks through which a package offers plugins. Each returns classes, never instances."""

from collections.abc import Iterable

import pluggy

from wearcast.interfaces.degradation.base import DegradationModel
from wearcast.interfaces.erosion.base import ErosionModel
from wearcast.interfaces.indicator.base import HealthIndicator
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.policy.base import MaintenancePolicy
from wearcast.interfaces.study import Study
from wearcast.interfaces.threshold import Threshold
from wearcast.interfaces.trend import Trend

hookspec = pluggy.HookspecMarker("wearcast")
#: The decorator that marks a function as one of the hooks by which a package offers plugins.
hookimpl = pluggy.HookimplMarker("wearcast")

#: For each interface, its base class and its hook.
INTERFACES: dict[str, tuple[type[Plugin], str]] = {
    "degradation": (DegradationModel, "wearcast_degradation_models"),
    "threshold": (Threshold, "wearcast_thresholds"),
    "erosion": (ErosionModel, "wearcast_erosion_models"),
    "policy": (MaintenancePolicy, "wearcast_policies"),
    "indicator": (HealthIndicator, "wearcast_indicators"),
    "trend": (Trend, "wearcast_trends"),
    "study": (Study, "wearcast_studies"),
}
#: Every registry has the trends and the kinds of study that come with wearcast: models and study
#: files rest on them. They are listed only when they are asked for.
BUNDLED = ("trend", "study")
MODEL_INTERFACES = tuple(name for name in INTERFACES if name not in BUNDLED)


@hookspec
def wearcast_degradation_models() -> Iterable[type[DegradationModel]]:
    """Classes for `wc.degradation`."""
    return ()


@hookspec
def wearcast_thresholds() -> Iterable[type[Threshold]]:
    """Classes for `wc.threshold`."""
    return ()


@hookspec
def wearcast_erosion_models() -> Iterable[type[ErosionModel]]:
    """Classes for `wc.erosion`: erosion, corrosion and wear."""
    return ()


@hookspec
def wearcast_policies() -> Iterable[type[MaintenancePolicy]]:
    """Classes for `wc.policy`."""
    return ()


@hookspec
def wearcast_indicators() -> Iterable[type[HealthIndicator]]:
    """Classes for `wc.indicator`."""
    return ()


@hookspec
def wearcast_trends() -> Iterable[type[Trend]]:
    """Classes for the option `trend` of a degradation model."""
    return ()


@hookspec
def wearcast_studies() -> Iterable[type[Study]]:
    """Classes for the `kind` of a study."""
    return ()
