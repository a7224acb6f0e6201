import numpy as np
import pytest

import wearcast as wc


def test_repeats_count_as_their_mean_and_the_stored_arrays_keep_each():
    paths = wc.Paths([1, 0, 1, 1, 0, 2], [5.0, 1.0, 5.5, 6.0, 1.0, 7.0])
    assert (paths.time.tolist(), paths.value.tolist()) == ([0, 1, 2], [1, 5.5, 7])
    assert "1 exact repeat" in paths.warnings[0] and "by up to 1, at value[0]" in paths.warnings[1]
    stored = wc.Paths.from_arrays(paths.as_arrays()).select(slice(1, 3)).as_arrays()
    assert stored["repeat_of"].tolist() == [0, 0, 0]
    assert stored["repeat_level"].tolist() == [5, 5.5, 6]


def test_a_fleet_of_noisy_repeats_is_read():
    time, asset = np.tile([0, 0, 1, 1, 2, 2, 3, 3], 3000), np.repeat(np.arange(3000), 8)
    loss = 0.05 * time + np.random.default_rng(0).normal(0, 0.1, len(time))
    np.testing.assert_allclose(wc.Paths(time, loss, asset).value, loss.reshape(-1, 2).mean(axis=1))


def test_a_steady_bias_between_two_gauges_is_no_second_asset():
    walls = [12.0, 12.1, 11.9, 12.0, 11.8, 11.9]
    assert wc.Paths([0, 0, 1, 1, 2, 2], walls).value == pytest.approx([12.05, 11.95, 11.85])


def test_two_assets_without_names_are_not_averaged():
    hours = np.arange(8.0)
    with pytest.raises(wc.InputError, match=r"value\[15\].*two series"):
        wc.Paths(np.tile(hours, 2), np.r_[0.2 * hours, 0.5 * hours])
