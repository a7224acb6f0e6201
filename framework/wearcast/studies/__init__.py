"""The kit for study authors: shared keys, steps, and the blocks of a report."""

from wearcast.core.work import each
from wearcast.interfaces.study import Inputs, Outcome
from wearcast.report.figures import literal
from wearcast.report.page import Brief, Figure, Section, Table
from wearcast.studies.keys import Degradation, ThresholdTable, TimeUnit
from wearcast.tables.readings import Readings
from wearcast.tables.source import Column, Source

__all__ = [
    "Brief",
    "Column",
    "Degradation",
    "Figure",
    "Inputs",
    "Outcome",
    "Readings",
    "Section",
    "Source",
    "Table",
    "ThresholdTable",
    "TimeUnit",
    "each",
    "literal",
]
