"""The Volve field (Equinor and partners) and an erosion rig (Matias, NTNU)."""

import dataclasses
import tomllib

import numpy as np
import pytest

import wearcast as wc
from wearcast.runner import reports


@pytest.fixture(scope="module")
def volve(shared):
    return wc.run(shared / "studies/volve-choke.toml")


def years(run):
    return run.results["readings/time"].astype("M8[Y]").astype(int) + 1970


def test_raw_cv_of_f14_nearly_triples_yet_it_does_not_erode(volve):
    cv, (found,) = volve.results["readings/cv"], volve.summary["assets"]
    medians = [np.median(cv[years(volve) == year]) for year in (2008, 2012)]
    assert medians == pytest.approx([57, 159], rel=0.04)  # computed independently
    assert abs(found["level"]) < 10
    assert found["status"] == "no-trend"
    assert 0 < found["largest_rate"] < 0.05


@pytest.mark.parametrize("rise", [0.25, 0.5])
def test_a_rise_added_to_the_volumes_of_f14_is_recovered(volve, rise):
    hours = volve.inputs["record/hours_open"]
    scale = 1 + rise * np.cumsum(hours) / hours.sum()
    scaled = {f"record/{p}": volve.inputs[f"record/{p}"] * scale for p in ("oil", "gas", "water")}
    (found,) = wc.run(dataclasses.replace(volve, inputs=volve.inputs | scaled)).summary["assets"]
    at_half = np.median(
        volve.results["readings/cv"][np.abs(volve.results["readings/opening"] - 50) < 3]
    )
    assert found["level"] == pytest.approx(rise * at_half, rel=0.25)
    assert found["status"] == "ok"


def test_f14_opened_beyond_all_its_past_shows_no_loss_and_says_it_is_unsure(volve):
    """Before and after, its Cv on days at 47 to 53 % has yearly medians within 17 of each other."""
    early = volve.inputs["record/time"] < np.datetime64("2010-06-01")
    cut = {key: held[early] for key, held in volve.inputs.items() if key.startswith("record/")}
    run = wc.run(dataclasses.replace(volve, inputs=volve.inputs | cut))
    (found,) = run.summary["assets"]
    assert abs(found["level"]) < min(17, found["level_sd"])
    for words in ("far from the reference opening", "poorly known"):
        assert any(words in warning for warning in run.warnings)


def test_every_volve_well_gives_an_answer_or_a_reason(shared):
    table = tomllib.loads((shared / "studies/volve-choke.toml").read_text())
    data = {k: held for k, held in table["data"].items() if k not in ("assets", "since", "until")}
    data["file"] = str(shared / "studies" / data["file"])
    found = {a["asset"]: a for a in wc.run(table | {"data": data}).summary["assets"]}
    injector = found.pop("15/9-F-4")
    assert injector["status"] == "skipped"
    assert "no flow recorded" in injector["reason"]
    assert len(found) == 6
    for well in found.values():
        assert well["level"] is not None
        assert well["reason"] or well["q50"]


def rig(shared, line, **data):
    data |= {"file": str(shared / "data/erosion-rig/2021-07-08_100227_Exp1.txt")}
    data |= {"time": "Relative time [s]", "water": f"FI-10{line} [l/min]"}
    data |= {"pressure_drop": {"column": f"dP-10{line} [mbar D]", "unit": "mbar"}}
    return {"kind": "choke", "data": data, "threshold": {"level": 1}}


@pytest.mark.parametrize(("line", "rise"), [(1, 4.45 - 3.99), (2, 5.22 - 4.46), (3, 4.53 - 3.82)])
def test_the_rig_shows_its_rise_and_a_time_to_the_threshold(shared, line, rise):
    """The rises are between five-minute medians, computed independently."""
    run = wc.run(rig(shared, line))
    (found,) = run.summary["assets"]
    assert found["level"] == pytest.approx(rise, abs=0.1)
    assert (found["status"], run.summary["time_unit"]) == ("ok", "second")
    assert found["q05"] < (1 - rise) / (rise / 3600) < (found["q95"] or np.inf)


def test_a_record_without_an_opening_has_a_report(shared):
    assert reports.render(wc.run(rig(shared, 1, until=1400))).count("<figure>") == 3
