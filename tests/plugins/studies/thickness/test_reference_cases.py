"""Made-up registers with known answers, each read as it stands."""

import pytest

import wearcast as wc


@pytest.fixture
def case(shared):
    def run(name, minimum=None):
        data = {"file": str(shared / f"cases/thickness/{name}.csv"), "minimum": minimum}
        summary = wc.run({"kind": "thickness", "data": data}).summary
        return {asset["asset"]: asset for asset in summary["assets"]}

    return run


@pytest.mark.parametrize(
    ("name", "minimum", "lives"),
    [
        ("tmin-per-cml", None, {"header": 6.3, "elbow": 22, "drain": 38}),
        (
            "previous-and-actual",
            None,
            {"105": 13, "101": 13.8, "102": 100, "103": 46.7, "104": 720},
        ),
        ("one-cml-two-readings", None, {"shell": 50}),
        ("dates-across-top", None, {"C2 / 2": 11.3, "C1 / 3": 16}),
        ("one-survey-and-nominal", 5, {"S5": 10.7, "S1": 25}),
        ("quadrants", 6, {"E1": 7.1}),
        ("circuit-and-cml", 6, {"P-10 / 1": 8}),
        ("old-survey", 5.8, {"A": 2.68}),
        ("zero-is-no-echo", 3, {"T3": 11, "T2": 14.7, "T1": 17.3}),
    ],
)
def test_code_lives_with_the_most_urgent_first(case, short_chains, name, minimum, lives):
    assets = case(name, minimum)
    assert {key: assets[key]["code_life"] for key in lives} == pytest.approx(lives, rel=0.02)
    assert min(assets, key=lambda key: assets[key]["next_inspection"]) == next(iter(lives))


def test_an_offset_moves_no_life_far(case):
    low, high = case("survey-offset", 6).values(), case("survey-offset-high", 6).values()
    assert all(a["q95"] > 15 and "suspect survey on 2024" in a["flags"] for a in low)
    assert all(asset["q50"] < 120 for asset in high)


def test_fast_pits_come_first(case):
    first = next(iter(case("fast-pit-in-quiet-line", 80).values()))
    assert (first["asset"], first["q50"] < 5) == ("A01", True)
    ranked = list(case("rank-follows-first-sighting", 80))
    assert (ranked[0], "new1" in ranked[:3]) == ("mid1", True)


def test_the_pipeline_study_runs_as_written(shared, short_chains):
    long, short = wc.run(shared / "studies/pipeline-anomalies.toml").summary["assets"]
    assert (long["status"], long["minimum"]) == ("failed", pytest.approx(45.5, abs=0.05))
    assert (short["minimum"], round(short["code_life"])) == (80, 11)
