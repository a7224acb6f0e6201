"""A backtest of chokes, in which the whole estimate is made again from what was known."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

import wearcast as wc
from wearcast.studies import Outcome
from wearcast.studies._shared import BacktestTable, add_backtest
from wearcast_plugins.studies.choke.findings import Findings
from wearcast_plugins.studies.choke.level import check_enough, look
from wearcast_plugins.studies.choke.messages import no_trend
from wearcast_plugins.studies.choke.well import Method, Well, as_paths, screened


def backtest_wells(
    outcome: Outcome,
    table: BacktestTable,
    method: Method,
    wells: Sequence[Well],
    found: Sequence[Findings],
) -> None:
    """A choke's end is where its Kalman-smoothed level crosses the threshold."""
    if table.fleet not in (None, "none"):
        raise wc.OptionError("backtest.fleet", "must be none: each choke is fitted on its own")
    if method.soft_sensor is not None:
        raise wc.OptionError(
            "backtest", "cannot replay a soft sensor, which knows later well tests"
        )
    records = {
        well.name: screened(method, well)
        for well, one in zip(wells, found, strict=True)
        if "readings/age" in one.arrays
    }
    readings, names = outcome.group("readings"), outcome.arrays["assets/asset"]
    paths = wc.Paths(
        readings["age"], readings["level"], names[readings["asset"]], time_unit=method.time_unit
    )
    prepare = partial(_as_known, method, records)
    alone = table.replace(fleet="none")
    add_backtest(outcome, alone, paths, method.degradation, method.threshold, prepare)


def _as_known(
    method: Method, records: Mapping[str, Mapping[str, wc.Array]], known: wc.Paths
) -> wc.Paths:
    (name,) = known.assets
    until = np.searchsorted(records[name]["time"], known.time[-1], side="right")
    check_enough(int(until), {})
    record = {key: column[:until] for key, column in records[name].items()}
    estimate = look(record, method.indicator.fit(record), method.smoothing)
    if method.degradation.params is None and not estimate.erodes(method.threshold):
        raise wc.InputError(no_trend(estimate, method.threshold, method.time_unit))
    return as_paths(name, estimate, method.time_unit)
