"""The reader, as `wearcast rul` shows it."""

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
