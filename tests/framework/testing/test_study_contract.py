"""The contract of a kind of study passes the built-in ones, and catches each kind of fault."""

import itertools

import numpy as np
import pytest
from pydantic import Field

import wearcast as wc
from wearcast import studies
from wearcast.testing import ContractError, check


class Mean(wc.Study):
    """The mean of a column."""

    name = "mean"
    examples = ({"data": {"table": {"x": [1.0, 2.0, 6.0]}}},)

    data: studies.Source = Field(description="the table")

    def read(self, folder):
        table, inputs = studies.load_table(self.data, folder), studies.Inputs()
        inputs.add("x", table.numbers("x"))
        inputs.sources.append(table.record())
        return inputs

    def compute(self, inputs):
        return studies.Outcome(summary=self.answer(inputs.arrays["x"]))

    def answer(self, x):
        return {"mean": x.mean()}


def faulty(**methods):
    return type("Faulty", (Mean,), {"__doc__": "Wrong.", "__module__": __name__, **methods})


def without_a_record(self, folder):
    return studies.Inputs(Mean.read(self, folder).arrays)


_calls = itertools.count()
FAULTS = {
    "records_where": faulty(read=without_a_record),
    "is_plain_data": faulty(answer=lambda self, x: {"mean": object}),
    "framework writes": faulty(answer=lambda self, x: {"mean": 1, "warnings": ["lost"]}),
    "same answer": faulty(answer=lambda self, x: {"mean": x.mean() + next(_calls)}),
    "leave its inputs": faulty(answer=lambda self, x: {"mean": np.negative(x, out=x).max()}),
    "inputs alone": faulty(answer=lambda self, x: {"mean": np.mean(self.data.table["x"])}),
    "reports_from": faulty(brief=classmethod(lambda cls, run: studies.Brief(run.summary["sd"]))),
}


def test_a_right_study_passes():
    check(Mean)


@pytest.mark.parametrize("words", FAULTS)
def test_a_wrong_study_is_caught(words):
    with pytest.raises(ContractError, match=words):
        check(FAULTS[words])


@pytest.mark.parametrize("entry", wc.Registry().entries("study"), ids=lambda e: e.plugin.name)
def test_the_built_in_kinds_pass(entry):
    check(entry.plugin)
