"""Any installed plugin, built from the examples that it gives for the contract checks."""

import wearcast as wc


def example(interface: str, name: str):
    registry = wc.Registry.current()
    return registry.create(interface, name, **registry.find(interface, name).plugin.examples[0])


def with_trend(name: str) -> wc.DegradationModel:
    """A trend is measured as that of the gamma process."""
    return wc.degradation("gamma", trend=name)


def process_of(model: wc.DegradationModel) -> wc.Process:
    return model.with_params(**model.example_params())
