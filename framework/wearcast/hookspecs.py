"""The hooks through which a package offers plugins. Each returns classes, never instances."""

from collections.abc import Iterable

import pluggy

from wearcast.interfaces.degradation import DegradationModel
from wearcast.interfaces.erosion import ErosionModel
from wearcast.interfaces.indicator import HealthIndicator
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.policy import MaintenancePolicy
from wearcast.interfaces.threshold import Threshold

hookspec = pluggy.HookspecMarker("wearcast")
hookimpl = pluggy.HookimplMarker("wearcast")

#: For each interface, its base class and its hook.
INTERFACES: dict[str, tuple[type[Plugin], str]] = {
    "degradation": (DegradationModel, "wearcast_degradation_models"),
    "threshold": (Threshold, "wearcast_thresholds"),
    "erosion": (ErosionModel, "wearcast_erosion_models"),
    "policy": (MaintenancePolicy, "wearcast_policies"),
    "indicator": (HealthIndicator, "wearcast_indicators"),
}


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
