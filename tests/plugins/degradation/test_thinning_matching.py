import numpy as np

import wearcast as wc
from wearcast_plugins.degradation.thinning.matching import superseded


def register(walls, **keywords):
    rows = [(name, 2000 + 4 * i, wall) for name in walls for i, wall in enumerate(walls[name])]
    names, years, values = zip(*rows, strict=True)
    return wc.Paths(np.array(years).astype(str).astype("M8[D]"), values, names, **keywords)


def test_a_location_is_known_by_its_name_or_else_by_its_readings():
    walls = {"A / 1": [9, 8, 7], "B / 1": [9, 8, 7], "B / 2": [9, 8.5, 7], "B / 3": [9, 9, 8]}
    known = register(walls, in_service="1990-01-01")
    given = register({"B / renamed": [9, 8, 7, 6], "B / 3": [5], "C / new": [9, 7.5, 7]})
    assert superseded(known, given).tolist() == [False, True, False, True]
