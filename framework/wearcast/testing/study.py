"""What a kind of study promises. A file in its `examples` is relative to the plugin's module."""

import inspect
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from wearcast.interfaces.study import Inputs, Outcome, Study
from wearcast.report import html, page
from wearcast.store.folder import store
from wearcast.store.hdf5 import load_run
from wearcast.store.record import Run, hash_arrays, plain
from wearcast.testing.contract import require

#: The framework writes these keys of a summary.
_RESERVED = {"kind", "title", "warnings", "run"}


def _read(study: Study) -> Inputs:
    try:
        folder = Path(inspect.getfile(type(study))).parent
    except (OSError, TypeError):  # defined in a notebook
        folder = Path()
    inputs = study.read(folder)
    require(isinstance(inputs, Inputs), "read must return wearcast.studies.Inputs")
    return inputs


def _computed(study: Study, inputs: Inputs) -> Outcome:
    outcome = study.compute(inputs)
    require(isinstance(outcome, Outcome), "compute must return wearcast.studies.Outcome")
    return outcome


def _answer(outcome: Outcome) -> tuple[str, str]:
    return json.dumps(plain([outcome.summary, outcome.warnings])), hash_arrays(outcome.arrays)


def _stored(study: Study, inputs: Inputs, outcome: Outcome) -> Run:
    """The run, as it comes back from its file."""
    units = {f"inputs/{name}": unit for name, unit in inputs.units.items()}
    units |= {f"results/{name}": unit for name, unit in outcome.units.items()}
    run = Run(
        id="check",
        created="2000-01-01T00:00:00+00:00",
        study=plain(study.as_table()),
        summary=plain(outcome.summary | {"warnings": outcome.warnings, "run": None}),
        inputs=inputs.arrays,
        results=outcome.arrays,
        units=units,
        sources=plain(inputs.sources),
        assumptions=outcome.assumptions,
        versions={"packages": {"wearcast": ""}, "plugins": []},
    )
    with tempfile.TemporaryDirectory() as folder:
        return load_run(str(store(run, folder).path))


def check_records_where_its_data_came_from(study: Study) -> None:
    inputs = _read(study)
    require(
        any(inputs.sources) or all(array.size <= 1 for array in inputs.arrays.values()),
        "read must add a record of each file or query to inputs.sources",
    )


def check_summary_is_plain_data(study: Study) -> None:
    def is_plain(value: Any) -> bool:
        if isinstance(value, dict | list | tuple):
            return all(map(is_plain, value.values() if isinstance(value, dict) else value))
        return value is None or isinstance(value, str | int | float | np.ndarray | np.generic)

    summary = _computed(study, _read(study)).summary
    require(summary, "compute must put the answer in outcome.summary")
    odd = [key for key, value in summary.items() if not is_plain(value)]
    require(not odd, f"the summary holds numbers, text, lists and tables alone, unlike its {odd}")
    taken = sorted(_RESERVED & summary.keys())
    require(not taken, f"the framework writes {taken} of the summary; use outcome.warnings")


def check_gives_the_same_answer_twice(study: Study) -> None:
    inputs = _read(study)
    before, first = hash_arrays(inputs.arrays), _answer(_computed(study, inputs))
    require(hash_arrays(inputs.arrays) == before, "compute must leave its inputs as they are")
    require(
        _answer(_computed(study, inputs)) == first,
        "the same inputs must give the same answer: draw random numbers from self.seed, and take "
        "the date or anything else that changes in read",
    )


def check_runs_again_from_its_run_file(study: Study) -> None:
    inputs = _read(study)
    inputs.locate = None  # a run does not store it, and a warning may quote it
    outcome = _computed(study, inputs)
    run = _stored(study, inputs, outcome)
    advice = "compute must work from the study's keys and its inputs alone: get all data in read"
    kept = Inputs(dict(run.inputs), inputs.units, run.sources)
    try:
        again = _computed(type(study)(**run.study), kept)
    except Exception as error:
        require(False, f"{advice} (it raised {type(error).__name__}: {error})")
    require(_answer(again) == _answer(outcome), advice)


def check_reports_from_its_run_file(study: Study) -> None:
    inputs = _read(study)
    run = _stored(study, inputs, _computed(study, inputs))
    brief = study.brief(run)
    require(brief.headline.strip(), "brief must state the answer in its headline")
    html.render(run, brief, study.sections(run), page.Table([], []))
