"""The report of a prognosis study."""

from wearcast.report.actions import policy_sections, with_actions
from wearcast.report.backtest import backtest_sections
from wearcast.report.forecast import life_brief, life_sections, readings_section
from wearcast.report.page import Brief, Section
from wearcast.store.record import Run


def brief(run: Run) -> Brief:
    return with_actions(run, life_brief(run))


def sections(run: Run) -> list[Section]:
    readings = {name: run.inputs[f"readings/{name}"] for name in ("asset", "age", "level")}
    column = run.sources[0].get("columns", {}).get("value")
    label = column if isinstance(column, str) else "level"
    return [
        readings_section(run, readings, label),
        *policy_sections(run),
        *life_sections(run),
        *backtest_sections(run),
    ]
