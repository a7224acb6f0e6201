"""The Volve field (Equinor and partners), through the choke study."""

import dataclasses

import numpy as np

import wearcast as wc


def median_cv(run, year):
    years = run.results["readings/time"].astype("M8[Y]").astype(int) + 1970
    return np.median(run.results["readings/cv"][years == year])


def test_black_oil_lowers_the_cv_of_f14_only_while_it_gives_mostly_oil(shared):
    """Gas that is dissolved takes less room. By 2012 the stream is mostly water."""
    dead = wc.run(shared / "studies/volve-choke.toml")
    fluid = {key: held for key, held in dead.study["fluid"].items() if key != "compressibility"}
    live = wc.run(
        dataclasses.replace(dead, study=dead.study | {"fluid": fluid | {"black_oil": True}})
    )
    early, late = (median_cv(live, year) / median_cv(dead, year) for year in (2008, 2012))
    assert early < 0.95 < late < 1.03
