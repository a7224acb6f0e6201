"""Signs that a register's columns were mistaken, or are in different units."""

import numpy as np

import wearcast as wc
from wearcast.studies import Inputs
from wearcast.studies._shared import count, listing
from wearcast_plugins.studies.thickness.keys import RegisterTable
from wearcast_plugins.studies.thickness.records import Records

#: A wall is not this many times its nominal one, nor a nominal wall that many times the wall.
_THICKER, _THINNER = 5, 10
#: A minimum in inches under walls in mm is this many times too small, and more.
_FAR = 15


def check_sizes(
    records: Records, limit: wc.Array, inputs: Inputs, tolerance: float, keys: RegisterTable
) -> list[str]:
    """Refuses what cannot be right, and gives warnings on what may not be."""
    unit, walls = inputs.units["readings/level"], records.sign < 0
    first, last = records.at(records.level, 0), records.at(records.level, -1)
    if (odd := limit <= 0).any():
        names = inputs.arrays["locations/name"][inputs.arrays["points/location"]][odd].tolist()
        raise wc.InputError(
            f"the limit of {listing(map(repr, names))} is {limit[odd][0]:.3g} {unit}, but must be "
            "above 0. Check it against the nominal wall"
        )
    steps = np.sign(np.diff(records.level)) * (np.diff(records.point) == 0)
    mostly = records.sign * np.bincount(records.point[1:], steps, len(first)) < 0
    healed = mostly & (records.sign * (first - last) > 2 * tolerance)
    if 2 * healed.sum() > np.sum(records.counts > 1) and not (keys.thickness or keys.depth):
        took, other = ("walls", "depth") if walls else ("depths", "thickness")
        raise wc.InputError(
            f"most readings {'rise' if walls else 'fall'}, which {took} do not. Name their column "
            f"as {other} (--{other}) if that is what they are, or else as "
            f"{'thickness (--thickness)' if walls else 'depth (--depth)'}"
        )
    if not walls:
        return []
    ratio = (first / records.new)[np.isfinite(records.new)]
    if len(ratio) and not 1 / _THINNER < np.median(ratio) < _THICKER:
        raise wc.OptionError(
            "nominal",
            f"is nothing like the readings [{unit}]. Give its unit, or another column",
        )
    if 2 * (far := int(np.sum(first > _FAR * limit))) <= np.isfinite(limit).sum():
        return []
    return [
        wc.serious_warning(
            f"At {count(far, 'point')}, the wall is over {_FAR} times the minimum, whose unit was "
            f"taken to be {'inches' if unit == 'in' else unit}. Check its unit."
        )
    ]
