"""The degradation model's forecast for each point of a register."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.inference import Screening, Screens
from wearcast.studies import Degradation, Inputs
from wearcast.studies._shared import note
from wearcast_plugins.studies.thickness.records import EPOCH, Records

#: The age given to the first reading where none is known, since age 0 marks the nominal wall.
_FIRST_AGE = 1 / 365.25
#: The tolerance of an in-line inspection, and a typical loss in a year, as shares of the wall.
_OF_WALL = {"tolerance": 0.1, "typical_rate": 0.01}


@dataclass(frozen=True)
class Forecast:
    process: wc.Process
    #: The points that have a forecast, and their remaining lives.
    points: Any
    life: wc.Lifetime
    #: What the model makes of every reading and point of the records.
    screening: Screening


def configured(degradation: Degradation, inputs: Inputs, seed: int) -> Degradation:
    """The model, told what the register knows, as far as it has options for that."""
    model, unit, deep = (
        degradation.model,
        inputs.units["readings/level"],
        inputs.arrays["are_depths"],
    )
    options: dict[str, Any] = {"unit": unit, "nominal": True, "seed": seed}
    walls = inputs.arrays["points/nominal"]
    if deep and (walls > 0).any():
        shares = {
            key: share * float(np.median(walls[walls > 0])) for key, share in _OF_WALL.items()
        }
        options |= {key: size for key, size in shares.items() if getattr(model, key, 0) is None}
    model = model.replace(
        **{key: options[key] for key in options if key in type(model).model_fields}
    )
    return degradation._replace(model=model.toward("rising" if deep else "falling"))


def point_names(inputs: Inputs) -> Any:
    """A name for each point that starts with its circuit, as the thinning model wants."""
    locations, points = inputs.group("locations"), inputs.group("points")
    circuit = np.char.replace(locations["circuit"], " / ", "/")
    located = np.char.add(np.char.add(circuit, " / "), locations["name"])[points["location"]]
    return np.char.add(np.char.add(located, "\n"), np.char.add(points["name"], "."))


def as_paths(records: Records, names: Any, used: Any) -> tuple[wc.Paths, Any]:
    """The paths of the points that are `used`, and which of their readings are the records'."""
    first = records.at(records.time, 0)
    known = used & (records.installed < first)
    start = np.where(known, records.installed, first - _FIRST_AGE)
    kept = used[records.point]
    point = np.r_[np.flatnonzero(known), records.point[kept]]
    time, level = (
        np.r_[start[known], records.time[kept]],
        np.r_[records.new[known], records.level[kept]],
    )
    order = np.lexsort((time, point))
    arrays = {
        "assets": names[used],
        "asset": (np.cumsum(used) - 1)[point[order]],
        "age": (time - start[point])[order],
        "level": level[order],
        "time_unit": np.array("year"),
        "age_is_known": np.array(known[used].all()),
    }
    if records.dated:
        arrays["origin"] = EPOCH.astype("M8[us]") + np.round(365.25 * start[used]).astype("m8[D]")
    else:
        arrays["in_service"] = start[used]
    return wc.Paths.from_arrays(arrays), order >= known.sum()


def forecast(
    records: Records,
    names: Any,
    degradation: Degradation,
    threshold: wc.Threshold,
    limited: Any,
    unit: str | None,
) -> Forecast:
    """Every point with a reading informs the fit; those that are `limited` get a forecast."""
    used = records.counts > 0
    paths, real = as_paths(records, names, used)
    paths.source |= {"value_unit": unit, "worsens_by": threshold.direction}
    if paths.counts.max() < 2:
        wall = "" if records.sign > 0 else " and the nominal wall (--nominal)"
        raise wc.InputError(
            "No location was read on two dates, so there is no corrosion rate. Give the date of "
            f"installation (--in-service){wall}. If the rows are of the same locations under "
            "different names, set asset (--asset) to a column that matches them"
        )
    process = degradation.process(paths)
    note("forecasting")
    wanted = limited[used]
    life = process.forecast(paths if wanted.all() else paths.select(wanted[paths.owner]), threshold)
    by_point = np.zeros((2, len(used)))
    by_reading = np.zeros((2, len(records.point)))
    if isinstance(process, Screens) and degradation.params is None:
        outlier, offset, faster, changed = process.screening()
        by_reading[:], by_point[:, used] = (outlier[real], offset[real]), (faster, changed)
    return Forecast(
        process, np.flatnonzero(used & limited), life, Screening(*by_reading, *by_point)
    )
