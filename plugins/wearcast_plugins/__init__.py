"""The built-in plugins. They enter through the `wearcast` entry point, as any other package's do.

A class is offered if it has a `name` of its own and stands in a public module of these folders.
"""

import importlib
import pkgutil
from collections.abc import Iterator
from typing import Any

import wearcast as wc


def _classes(base: type, *folders: str) -> Iterator[Any]:
    for folder in folders:
        package = importlib.import_module(f"{__name__}.{folder}")
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if "._" not in found.name:
                module = importlib.import_module(found.name)
                for item in vars(module).values():
                    if isinstance(item, type) and issubclass(item, base) and "name" in vars(item):
                        yield item


@wc.hookimpl
def wearcast_degradation_models() -> Iterator[type[wc.DegradationModel]]:
    return _classes(wc.DegradationModel, "degradation")


@wc.hookimpl
def wearcast_thresholds() -> Iterator[type[wc.Threshold]]:
    return _classes(wc.Threshold, "thresholds")


@wc.hookimpl
def wearcast_erosion_models() -> Iterator[type[wc.ErosionModel]]:
    return _classes(wc.ErosionModel, "erosion", "corrosion", "wear")


@wc.hookimpl
def wearcast_policies() -> Iterator[type[wc.MaintenancePolicy]]:
    return _classes(wc.MaintenancePolicy, "policies")


@wc.hookimpl
def wearcast_indicators() -> Iterator[type[wc.HealthIndicator]]:
    return _classes(wc.HealthIndicator, "indicators")


@wc.hookimpl
def wearcast_trends() -> Iterator[type[wc.Trend]]:
    return _classes(wc.Trend, "trends")


@wc.hookimpl
def wearcast_studies() -> Iterator[type[wc.Study]]:

    return _classes(wc.Study, "studies")
