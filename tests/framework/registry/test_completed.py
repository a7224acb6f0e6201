"""What Jedi offers, in a file as an editor asks, and on live objects as Jupyter does."""

import inspect
from pathlib import Path
from typing import get_overloads

import pytest

import wearcast as wc
from wearcast.interfaces.policy.situation import TERMS
from wearcast.interfaces.policy.space import Goal

jedi = pytest.importorskip("jedi")


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))


def keywords(source):
    return {one.name.removesuffix("=") for one in source.complete() if one.name.endswith("=")}


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ('wc.degradation("gamma", ran', "random_rate"),
        ('wc.threshold("fixed", lev', "level"),
        ('wc.erosion("dnv-bend", bend_', "bend_radius_diameters"),
        ('wc.policy("control-limit", repl', "replace_at"),
        ('wc.indicator("opening-adjusted", ord', "orders"),
        ('wc.policy("control-limit").evaluate(None, hori', "horizon"),
        ('wc.degradation("auto").fit(1).forecast(1, 2).rvs(rand', "random_state"),
        ('wc.policy("an-outside-one").optimize(None, max_r', "max_risk"),
    ],
)
def test_options_and_terms_are_completed(typed, expected):
    project = jedi.Project(Path(wc.__file__).parents[1])
    assert expected in keywords(jedi.Script(f"import wearcast as wc\n{typed}", project=project))
    assert expected in keywords(jedi.Interpreter(typed, [{"wc": wc}]))


def test_the_signatures_name_every_term():
    evaluate, optimize = (
        wc.MaintenancePolicy.evaluate,
        get_overloads(wc.MaintenancePolicy.optimize)[0],
    )
    common = {"self", "process", "terms", *TERMS}
    assert set(inspect.signature(evaluate).parameters) == common
    assert set(inspect.signature(optimize).parameters) == {*common, *Goal.model_fields}


def test_a_live_policy_offers_its_terms():
    live = [{"policy": wc.policy("control-limit")}]
    assert "horizon" in keywords(jedi.Interpreter("policy.evaluate(None, hori", live))
    assert "max_risk" in keywords(jedi.Interpreter("policy.optimize(None, max_r", live))
