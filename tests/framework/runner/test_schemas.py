"""The schemas are judged by the jsonschema package."""

import json
import tomllib
from pathlib import Path

import jsonschema
import pytest

import wearcast as wc
from wearcast import examples

EXAMPLES = sorted(Path(examples.__file__).parent.glob("*/*.toml"))
STUDY = {"kind": "prognosis", "data": {"file": "a.csv"}, "threshold": {"level": 1}}


def faults(table, *what):
    schema = wc.schema(*what or [table["kind"]])
    instance = json.loads(json.dumps(table, default=str))
    found = jsonschema.Draft202012Validator(schema).iter_errors(instance)
    return [f"{fault.json_path}: {fault.message}" for fault in found]


@pytest.mark.parametrize("file", EXAMPLES, ids=lambda file: file.stem)
def test_every_example_fits_its_schema(file):
    assert faults(tomllib.loads(file.read_text())) == []


@pytest.mark.parametrize(
    "name",
    ["lasers", "pipeline-anomalies", "tree-valve", "two-wells", "vessel-campaigns", "volve-choke"],
)
def test_the_reference_studies_fit_their_schemas(shared, name):
    assert faults(tomllib.loads((shared / f"studies/{name}.toml").read_text())) == []


@pytest.mark.parametrize(
    "change",
    [
        {"titel": "x"},
        {"threshold": {"model": "gamma", "level": 1}},
        {"threshold": {"level": "high"}},
        {"degradation": {"model": "gamma", "trend": "wavy"}},
        {"degradation": "no-such-model"},
    ],
)
def test_a_wrong_key_is_found_within_the_plugin_tables_too(change):
    assert faults(STUDY) == [] and len(faults(STUDY | change)) == 1


def test_a_plugin_has_a_schema_that_takes_units_and_nested_plugins():
    jsonschema.Draft202012Validator.check_schema(wc.schema("degradation", "physics-clock"))
    pipe = {"model": "dnv-straight-pipe", "diameter": "5 in", "material": "duplex"}
    assert faults({"mechanism": pipe}, "degradation", "physics-clock") == []
    assert faults({"mechanism": pipe | {"bend": 1}}, "degradation", "physics-clock")


def test_an_unknown_kind_gets_a_suggestion():
    with pytest.raises(wc.InputError, match="Did you mean 'prognosis'"):
        wc.schema("prognoses")
