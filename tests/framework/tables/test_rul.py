"""The reader, as `wearcast rul` shows it."""

import numpy as np
import pytest

import wearcast as wc

LEVELS = ["1.000", "2.100", "2.900", "4.200"]
DOUBTFUL = "Dato;north;south\n" + "".join(
    f"01/0{month}/2024;{level};{level}\n" for month, level in enumerate(LEVELS, start=1)
)


@pytest.fixture
def rul(command, save, tmp_path):
    options = "--threshold", 10, "--model", "gamma", "--out", tmp_path / "runs"
    return lambda text, *flags: command("rul", save(text), *options, *flags)


def test_each_doubt_names_the_flag_that_settles_it_and_the_run_records_the_answers(rul, tmp_path):
    flags = []
    for answer in (["--layout", "wide"], ["--day-first"], ["--decimal", "."]):
        refusal = rul(DOUBTFUL, *flags)
        assert refusal.status == 2 and answer[0] in refusal.err
        assert not list(tmp_path.glob("runs/*"))
        flags += answer
    done = rul(DOUBTFUL, *flags, "--json")
    assert "an asset from each of 'north', 'south'" in done.err
    assert [(asset["age"], asset["level"]) for asset in done.json["assets"]] == [(91, 4.2)] * 2
    record = wc.load_run(done.json["run"]).sources[0]
    expected = {"delimiter": ";", "decimal": ".", "day_first": True, "layout": "wide", "rows": 4}
    assert expected.items() <= record.items() and len(record["sha256"]) == 64


def test_it_says_which_columns_it_took(rul):
    done = rul("Tag,Hours,Loss\nA,0,0\nA,1,1.2\nA,2,1.9\nA,3,3.1\n")
    assert done.out.startswith(
        "Took assets from 'Tag', times from 'Hours' and readings from 'Loss'"
    )


def test_a_threshold_may_have_a_unit(command, save, tmp_path):
    file = save("Years,Wall [in]\n0,0.50\n1,0.48\n2,0.47\n3,0.44\n")
    options = "--model", "wiener", "--out", tmp_path, "--json"
    typed, plain = (command("rul", file, "--threshold", x, *options) for x in ("6.35mm", 0.25))
    assert typed.json["assets"][0]["q50"] == pytest.approx(plain.json["assets"][0]["q50"])
    assert typed.json["time_unit"] == "year"


def test_a_file_of_the_other_kind_names_the_right_command(command, save):
    table, study = command("run", save("a,b\n")), command("rul", save("", "w.toml"))
    assert (table.status, study.status) == (2, 2)
    assert "wearcast rul" in table.err and "wearcast run" in study.err


def test_an_asset_that_has_been_past_the_threshold_is_reported(rul):
    levels = [0, 2.1, 4.2, 7.0, 10.6, 11.2, 9.8, 9.6]
    text = "Hours,Loss\n" + "".join(f"{i},{level}\n" for i, level in enumerate(levels))
    found = rul(text, "--model", "wiener", "--json").json
    assert "past the threshold, at 11.2" in found["assets"][0]["reason"]
    assert "past the threshold and came back" in found["warnings"][0]


def test_a_wall_below_its_minimum_has_failed_even_if_it_seems_to_grow(rul):
    found = rul("Year,Wall [mm]\n0,8.5\n1,8.7\n2,8.6\n3,8.8\n", "--model", "wiener", "--json").json
    assert (found["direction"], found["assets"][0]["status"]) == ("falling", "failed")


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_single_cells_corrupted_at_random_count_as_blanks(layout):
    rng = np.random.default_rng(0)
    walls = 12 - rng.gamma(9, 0.03, (3, 8)).cumsum(axis=1)

    def lives(asset, reading, factor, **keys):
        levels = walls.copy()
        levels[asset, reading] *= factor
        table = {"Year": range(8), **dict(zip("ABC", levels, strict=True))}
        if layout == "long":
            table = {"Tag": np.repeat([*"ABC"], 8), "Year": [*range(8)] * 3, "Wall": levels.ravel()}
        study = {"kind": "prognosis", "data": {"table": table} | keys, "degradation": "wiener"}
        return wc.run(study | {"threshold": {"level": 7}}).results["assets/q50"]

    for factor in (0, 0.1, 10, -1, 0.7):
        cell = rng.integers(3), rng.integers(7)
        assert lives(*cell, factor) == pytest.approx(lives(*cell, np.nan))
    assert lives(*cell, 0.7, outliers="keep") != pytest.approx(lives(*cell, np.nan), rel=0.02)


def test_a_lone_peak_in_an_operating_record_is_named(table):
    found = table(
        "day,speed [m/s]\n" + "".join(f"{i},{x}\n" for i, x in enumerate([9, 0, 8, 85, 9, 7]))
    )
    found.numbers("speed", "m/s")
    assert "row 5, column 'speed [m/s]' is 85, many times" in found.warnings[0]
