import numpy as np
import pytest

import wearcast as wc


def direction(limit, *assets, worsens_by=None):
    names = np.repeat(range(len(assets)), [len(levels) for levels in assets])
    ages = np.concatenate([np.arange(len(levels)) for levels in assets])
    paths = wc.Paths(ages, np.concatenate(assets), names, source={"worsens_by": worsens_by})
    return wc.threshold("fixed", level=limit).facing(paths).direction


@pytest.mark.parametrize(
    ("limit", "assets", "expected"),
    [
        (7, [[6.8, 6.6, 6.1], [6.9, 6.5, 6.3], [12, 11.7, 11.5]], "falling"),  # most are worn out
        (7, [[6.8, 6.4, 6.0]], "falling"),  # all are
        (7, [[3.0, 2.9, 2.95, 2.8, 2.75, 2.7]], "falling"),
        (7, [[6.8, 6.1]], "falling"),
        (3, [[3.2, 3.9, 4.4], [3.5, 3.8, 4.6], [0.2, 0.5, 0.9]], "rising"),
        (3, [[3.2, 3.9, 4.4]], "rising"),
        (7, [[12, 11.7, 11.3, 11.1, 10.8, 10.4, 10.1, 104]], "falling"),  # one slip changes nothing
        (10, [[0, -1, -2, -3]], "rising"),  # counted from zero, and drifting away
        (-10, [[0, -1, -2, -3]], "falling"),
        (7, [[12.0, 12.05, 12.1]], "falling"),  # a sound wall, and scatter
        (3, [[0.12, 0.10]], "rising"),
        (3, [[1.0, 1.2, 0.9, 1.1]], "rising"),
    ],
)
def test_the_movement_decides(limit, assets, expected):
    assert direction(limit, *assets) == expected


@pytest.mark.parametrize(
    ("limit", "levels", "worsens_by", "expected"),
    [
        (7, [5.5], "falling", "falling"),
        (7, [5.5, 5.6, 5.7], "falling", "falling"),  # a wall does not grow
        (80, [85, 84, 83], "rising", "rising"),
        (3, [1.4, 1.2, 1.0], "rising", "rising"),
        (2, [8, 7, 6, 5], "rising", "falling"),  # the depth of a tread
    ],
)
def test_what_is_measured_overrules_all_but_a_plain_movement(limit, levels, worsens_by, expected):
    assert direction(limit, levels, worsens_by=worsens_by) == expected


def test_readings_on_both_sides_that_hardly_move_leave_it_open():
    with pytest.raises(wc.InputError, match="Give 'rising' or 'falling'"):
        direction(7, [6.0, 6.1, 5.9], [6.2, 6.1, 6.15], [12.0, 12.1, 11.9])


@pytest.mark.parametrize("model", ["gamma", "wiener", "auto"])
def test_single_readings_take_the_direction_of_the_fit(model):
    process = wc.degradation(model).fit(wc.Paths(range(6), [12, 11.7, 11.2, 11.0, 10.4, 10.1]))
    new = wc.Paths([9, 9, 9], [5.5, 6.0, 10.8], [*"ABC"])
    lives = process.forecast(new, wc.threshold("fixed", level=7)).ppf(0.5)
    assert lives.tolist() == [0, 0, pytest.approx(3.8 / 0.38, rel=0.3)]
