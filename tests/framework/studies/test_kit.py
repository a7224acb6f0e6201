"""An outside kind of study, written with the public kit alone."""

import sqlite3

import numpy as np
import pytest
from pydantic import Field
from scipy import stats

import wearcast as wc
from wearcast import studies

QUERY = "SELECT tag, age, loss FROM readings"
KNOWN = {"model": "wiener", "params": {"drift": 2, "volatility": 0.5}}


class Doubled(wc.Study):
    """Forecasts twice the loss in a database."""

    name = "doubled"

    database: str = Field(description="an SQLite file")
    degradation: studies.Degradation
    threshold: studies.ThresholdTable

    def read(self, folder):
        db = sqlite3.connect(studies.find_file(self.database, folder))
        db.row_factory = sqlite3.Row
        source = studies.Source(table=[dict(row) for row in db.execute(QUERY)], provenance=QUERY)
        db.close()
        table, inputs = studies.load_table(source, folder), studies.Inputs()
        inputs.add("rows/tag", table.labels("tag"))
        inputs.add("rows/age", table.times("age"))
        inputs.add("rows/loss", table.numbers(studies.Column(column="loss", unit="cm"), "mm"))
        inputs.sources.append(table.record())
        return inputs

    def compute(self, inputs):
        rows, outcome = inputs.group("rows"), studies.Outcome()
        paths = wc.Paths(rows["age"], 2 * rows["loss"], rows["tag"])
        studies.add_forecasts(outcome, paths, self.threshold, self.degradation, self.seed)
        return outcome

    @classmethod
    def brief(cls, run):
        return studies.forecast_brief(run)

    @classmethod
    def sections(cls, run):
        return studies.forecast_sections(run)


@pytest.fixture
def study(tmp_path):
    db = sqlite3.connect(tmp_path / "plant.db")
    db.execute("CREATE TABLE readings (tag, age, loss)")
    db.executemany("INSERT INTO readings VALUES ('P-1', ?, ?)", [(0, 0), (1, 0.1), (2, 0.2)])
    db.commit()
    db.close()
    with wc.Registry().active():
        wc.register(Doubled)
        keys = {"degradation": KNOWN, "threshold": {"level": 10}}
        yield {"kind": "doubled", "database": str(tmp_path / "plant.db"), **keys}


def test_derived_levels_are_forecast_and_reported(study, tmp_path):
    run = wc.run(study, out=tmp_path / "runs", report=True)
    # The first passage of a Wiener process over the 6 mm that are left is inverse Gaussian.
    shape = (6 / 0.5) ** 2
    expected = stats.invgauss(3 / shape, scale=shape).ppf([0.05, 0.5, 0.95])
    (asset,) = run.summary["assets"]
    np.testing.assert_allclose([asset[q] for q in ("q05", "q50", "q95")], expected, rtol=1e-4)
    page = run.path.with_suffix(".html").read_text("utf-8")
    assert "P-1" in page and QUERY in page


def test_the_run_records_its_query_and_runs_again_without_the_database(study, tmp_path):
    run = wc.load_run(wc.run(study, out=tmp_path / "runs").path)
    (tmp_path / "plant.db").unlink()
    assert run.sources[0]["provenance"] == QUERY and len(run.sources[0]["sha256"]) == 64
    assert wc.run(run).summary["assets"] == run.summary["assets"]


def test_a_missing_file_is_refused_and_not_made(study, tmp_path):
    with pytest.raises(wc.InputError, match=r"other\.db does not exist"):
        wc.run(study | {"database": str(tmp_path / "other.db")})
    assert not (tmp_path / "other.db").exists()


def test_a_built_in_study_records_where_a_table_came_from():
    data = {"table": {"age": [0, 1, 2], "wear": [0, 2, 4]}, "provenance": QUERY}
    keys = {"data": data, "degradation": KNOWN, "threshold": {"level": 10}}
    assert wc.run({"kind": "prognosis", **keys}).sources[0]["provenance"] == QUERY
