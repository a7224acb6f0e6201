"""A study's readings of wear: into the run as they were read, and out of it ready for a model."""

from typing import Literal

import numpy as np

from wearcast.data.outliers import without_outliers
from wearcast.data.paths import Paths
from wearcast.interfaces.study import Inputs, Outcome


def store_readings(paths: Paths) -> Inputs:
    """Inputs that hold these readings under `readings/`, and the record of their source.

    Args:
        paths: The readings, as `load_paths` gives them.
    """
    source = paths.source | {"warnings": list(paths.warnings)}
    inputs = Inputs(sources=[source], locate=paths.where)
    level = paths.source.get("value_unit")
    units = {"age": paths.time_unit, "level": level, "repeat_level": level}
    for name, array in paths.as_arrays().items():
        inputs.add(f"readings/{name}", array, units.get(name))
    if (np.diff(paths._rows)[paths.owner[1:] == paths.owner[:-1]] < 0).any():
        inputs.add("readings/file_order", paths._rows)
    return inputs


def stored_readings(
    inputs: Inputs, outcome: Outcome, outliers: Literal["drop", "keep"] | None = None
) -> Paths:
    """The readings that `store_readings` kept, ready for a model.

    Args:
        inputs: The study's inputs.
        outcome: Gains a warning that names the outliers.
        outliers: The key of that name. A reading far from both neighbours is dropped by default.
    """
    paths = Paths.from_arrays(inputs.group("readings"), inputs.locate)
    paths.source["value_unit"] = inputs.units.get("readings/level")
    paths.source["worsens_by"] = inputs.sources[0].get("worsens_by") if inputs.sources else None
    if outliers != "keep":
        paths = without_outliers(paths, inputs.arrays.get("readings/file_order"))
        outcome.warnings += paths.warnings
    return paths
