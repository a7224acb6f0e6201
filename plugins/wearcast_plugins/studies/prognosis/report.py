"""The report of a prognosis study."""

import wearcast as wc
from wearcast.studies import Brief, Section
from wearcast.studies._shared import (
    backtest_sections,
    life_brief,
    life_sections,
    policy_sections,
    readings_section,
    with_actions,
)


def brief(run: wc.Run) -> Brief:
    return with_actions(run, life_brief(run))


def sections(run: wc.Run) -> list[Section]:
    readings = {name: run.inputs[f"readings/{name}"] for name in ("asset", "age", "level")}
    column = run.sources[0].get("columns", {}).get("value")
    label = column if isinstance(column, str) else "level"
    return [
        readings_section(run, readings, label),
        *policy_sections(run),
        *life_sections(run),
        *backtest_sections(run),
    ]
