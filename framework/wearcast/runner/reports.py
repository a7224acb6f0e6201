"""The report of a run, by the plugin of its kind, or from its tables if that is not installed."""

from collections.abc import Iterable

from wearcast.interfaces.study import Study
from wearcast.report import html
from wearcast.report.page import Brief, Section
from wearcast.runner.kinds import kinds, study_class
from wearcast.store.record import Run


def brief(run: Run) -> Brief:
    if run.kind in kinds():
        return study_class(run.kind).brief(run)
    headline = (
        f"No plugin for studies of kind {run.kind!r} is installed. These are the run's tables."
    )
    return Brief(headline, Study.brief(run).table)


def sections(run: Run) -> Iterable[Section]:
    return (study_class(run.kind) if run.kind in kinds() else Study).sections(run)


def render(run: Run) -> str:
    """The run as one self-contained HTML page."""
    return html.render(run, brief(run), sections(run))
