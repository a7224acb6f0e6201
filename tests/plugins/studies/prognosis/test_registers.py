"""A prognosis with a threshold for each asset, and with dates."""

import pytest

import wearcast as wc

TEXT = "CML,Date,Wall [mm],t-min [in]\n" + "".join(
    f"{name},{start + i}-01-01,{wall - 0.5 * i},{least}\n"
    for name, start, wall, least in (
        ("old", 2010, 10, 0.25),
        ("new", 2018, 12, 0.375),
        ("x", 2018, 9, ""),
    )
    for i in range(4)
)


@pytest.fixture
def study(tmp_path):
    (file := tmp_path / "a.csv").write_text(TEXT)
    steady = {"model": "gamma", "params": {"coefficient": 5000, "rate": 10_000}}
    keys = {"kind": "prognosis", "time_unit": "year", "data": {"file": str(file)}}
    return keys | {"degradation": steady, "threshold": {"level": {"column": "t-min"}}}


def test_each_asset_has_its_own_threshold_and_dates(study):
    run = wc.run(study)
    old, new, lacking = run.summary["assets"]
    assert [old["q50"], new["q50"]] == pytest.approx(
        [(8.5 - 6.35) * 2, (10.5 - 9.525) * 2], rel=1e-3
    )
    assert (old["last_date"], old["q50_date"][:7], old["overdue"]) == (
        "2013-01-01",
        "2017-04",
        True,
    )
    assert (run.summary["as_of"], new["overdue"], lacking["status"]) == (
        "2021-01-01",
        False,
        "skipped",
    )
    assert wc.run(run).summary["assets"] == run.summary["assets"]
    assert wc.run(study | {"as_of": "2024-01-01"}).summary["assets"][1]["overdue"]


def test_an_uncertain_threshold_may_take_its_mean_from_a_column(study):
    limit = {"model": "gamma", "mean": {"column": "t-min"}, "sd": "0.01 in", "direction": "falling"}
    old = wc.run(study | {"threshold": limit}).summary["assets"][0]
    assert old["q95"] - old["q05"] == pytest.approx(2 * 1.645 * 0.254 * 2, rel=0.02)


def test_rul_takes_a_column_and_ranks_by_date(command, study, tmp_path, no_figures):
    flags = [
        "--threshold",
        "t-min",
        "--model",
        "wiener",
        "--where",
        "CML=old",
        "--where",
        "CML=new",
    ]
    printed = command("rul", study["data"]["file"], *flags, "--out", tmp_path).out
    assert "The most urgent asset, old," in printed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"threshold": {"level": {"column": "tmin2"}}}, "threshold.level: .* no column"),
        ({"threshold": {"levle": {"column": "t-min"}}}, "Did you mean 'level'"),
        ({"policy": {"model": "age-replacement", "age": 5}}, "policy: needs one threshold"),
    ],
)
def test_faults_name_their_key(study, change, message):
    with pytest.raises(wc.InputError, match=message):
        wc.run(study | change)
