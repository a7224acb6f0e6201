"""One asset out of a fleet's forecast."""

import numpy as np

import wearcast as wc
from benchmarks import Race, speed


@speed(against="evaluating the whole fleet", size=100_000, quick=30, target=100, grows=False)
def one_of_a_fleet(size):
    """Three quantiles of one asset, picked by its name from a fleet's forecast."""
    model = wc.degradation("gamma")
    paths = model.with_params(coefficient=4, rate=4).simulate(np.arange(5.0), size, seed=0)
    process = model.fit(paths.select(paths.owner < 20))
    life = process.forecast(paths, wc.threshold("fixed", level=14))
    some = life[: max(size // 100, 25)]
    return Race(
        lambda: life["25"].quantiles(),
        lambda: some.quantiles()[24],
        agree=lambda ours, theirs: np.allclose(ours, theirs, rtol=1e-6),
        share=len(some) / size,
    )
