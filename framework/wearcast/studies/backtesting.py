"""The `[backtest]` table, for any study that forecasts from degradation paths."""

from pydantic import Field

from wearcast.backtesting.replay import Prepare, Replay, replay
from wearcast.core.errors import InputError, OptionError
from wearcast.core.severity import serious_warning
from wearcast.data.paths import Paths
from wearcast.interfaces.study import Outcome
from wearcast.interfaces.threshold import Threshold
from wearcast.registry import lookup
from wearcast.studies.keys import Degradation

_COLUMNS = ("asset", "share", "age", "true_life", "q05", "q50", "q95")
_KNOWN = {
    "whole": ", and the whole records of the others, as if they had served before it. If they "
    'served side by side, that overrates the model: set fleet = "concurrent"',
    "concurrent": ", and those of the others up to the same moment",
    "none": ", and none of the others",
}


class BacktestTable(Replay):
    """Replay the histories, to see how the study's model would have done."""

    level: float | None = Field(
        default=None,
        description="a fixed level in place of the threshold, where few assets have reached that",
    )


def add_backtest(
    outcome: Outcome,
    table: BacktestTable | None,
    paths: Paths,
    degradation: Degradation,
    threshold: Threshold,
    prepare: Prepare | None = None,
) -> None:
    """Put the forecasts and their scores in `outcome`, as `report.backtest` expects them."""
    if table is None:
        return
    if table.level is not None:
        threshold = lookup.threshold("fixed", level=table.level, direction=threshold.direction)
    model = degradation.model if degradation.params is None else degradation.process(None)
    try:
        result = replay(model, paths, threshold, table, prepare)
    except OptionError as error:
        raise error.within("backtest") from None
    except InputError as error:
        raise OptionError("backtest", str(error)) from None
    for name in _COLUMNS:
        unit = None if name in ("asset", "share") else paths.time_unit
        outcome.add(f"backtest/{name}", getattr(result, name), unit)
    outcome.summary["backtest"] = scores = result.summary
    outcome.warnings += result.warnings
    fitted = len(paths.assets) > 1 and degradation.params is None
    outcome.assumptions.append(
        "Each forecast of the backtest knew the asset's readings until then"
        + (_KNOWN[table.fleet_for(paths)] if fitted else "")
        + (". It took service to go on as before, with no plan." if paths.conditions else ".")
    )
    # An asset's forecasts rise and fall together, so the assets count as the trials.
    if result.coverage < 0.9 - 2 * (0.9 * 0.1 / scores["assets"]) ** 0.5:
        hint = " A change in service may be the cause: no forecast knew the later conditions."
        outcome.warnings.append(
            serious_warning(
                "In the backtest, the 90 % prediction intervals held the true life in only "
                f"{100 * result.coverage:.0f} % of the forecasts. Expect those above to "
                "be too narrow." + (hint if paths.conditions else "")
            )
        )
