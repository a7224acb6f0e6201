import numpy as np
import pytest

import wearcast as wc
from wearcast.data.outliers import without_outliers

WALLS = [12.0, 11.7, 11.3, 11.1, 10.6, 10.4, 9.9]


def screened(levels, time=None):
    return without_outliers(wc.Paths(time or range(len(levels)), levels))


@pytest.mark.parametrize("factor", [0, 0.1, 10, -1])
@pytest.mark.parametrize("row", range(6))
def test_one_bad_reading_is_left_out_and_named(row, factor):
    kept = screened([level * factor if i == row else level for i, level in enumerate(WALLS)])
    assert kept.value.tolist() == WALLS[:row] + WALLS[row + 1 :]
    assert "1 outlier" in kept.warnings[0] and f"value[{row}]" in kept.warnings[0]


def test_a_last_reading_stays_only_if_it_leaps_toward_failure():
    worse, better = screened([*WALLS, 4.0]), screened([*WALLS, 97.0])
    assert worse.value[-1] == 4 and "confirm it" in worse.warnings[0]
    assert better.value.tolist() == WALLS


@pytest.mark.parametrize(
    "levels",
    [
        [0, 0.1, 0.2, 5.0, 5.1, 5.2],  # a step
        [0, 0.1, 0.2, 0.3, 5.0, 5.1],
        [0, 3.0, 3.1, 3.2, 3.3, 3.4],  # running in
        [0, 1, 2, 3, 4, 0, 1, 2],  # a replacement
        [0, 0.9, 2.1, 2.0, 4.2, 5.3],  # a small fall
    ],
)
def test_what_wear_can_do_stays(levels):
    assert screened(levels).value.tolist() == levels


@pytest.mark.parametrize("year", [2002, 2030])
def test_a_slip_in_one_year_is_told_by_the_order_of_the_file(year):
    table = {"Year": [2017, 2018, 2019, year, 2021, 2022, 2023], "Wall": WALLS}
    kept = wc.read_paths(table, outliers="drop")
    assert kept.value.tolist() == WALLS[:3] + WALLS[4:] and "not its time" in kept.warnings[0]


def test_a_reading_that_was_entered_late_stays():
    table = {"Year": [0, 1, 3, 4, 2, 5, 6], "Wall": [WALLS[i] for i in (0, 1, 3, 4, 2, 5, 6)]}
    assert wc.read_paths(table, outliers="drop").value.tolist() == WALLS


def test_a_last_time_far_from_the_others_is_named_unless_its_level_bears_it_out():
    assert "time[6] lies far" in screened(WALLS, [*range(6), 16]).warnings[0]
    assert not screened([*WALLS[:6], 7.0], [*range(6), 16]).warnings


def test_a_bad_repeat_does_not_carry_its_mean_off():
    kept = screened([*WALLS, 0.99], [*range(7), 6])
    assert kept.value.tolist() == WALLS and "among the repeated" in kept.warnings[-1]


@pytest.mark.parametrize("readings", [5, 30])
def test_normal_scatter_loses_under_one_reading_in_a_thousand(readings):
    assets = 15_000 // readings
    noise = np.random.default_rng(0).normal(10, 0.1, assets * readings)
    paths = wc.Paths(np.tile(range(readings), assets), noise, np.repeat(range(assets), readings))
    assert len(paths) - len(without_outliers(paths)) < 15


def test_a_last_repeat_that_leaps_toward_failure_stays_in_its_mean():
    kept = screened([*WALLS, 3.0], [*range(7), 6])
    assert kept.value[-1] == pytest.approx(6.45) and "confirm it" in kept.warnings[-1]
