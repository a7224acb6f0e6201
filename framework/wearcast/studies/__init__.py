"""The kit for study authors: shared keys, steps, and the blocks of a report."""

from wearcast.core.work import each
from wearcast.interfaces.study import Inputs, Outcome
from wearcast.report.figures import literal
from wearcast.report.page import Brief, Figure, Section, Table
from wearcast.studies.keys import Degradation, ThresholdTable, TimeUnit
from wearcast.studies.run_readings import store_readings, stored_readings
from wearcast.studies.steps import (
    DataTable,
    add_forecasts,
    find_file,
    forecast_brief,
    forecast_sections,
    load_table,
)
from wearcast.tables.gather import load_paths
from wearcast.tables.readings import Readings
from wearcast.tables.source import Column, Source

__all__ = [
    "Brief",
    "Column",
    "DataTable",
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
    "add_forecasts",
    "each",
    "find_file",
    "forecast_brief",
    "forecast_sections",
    "literal",
    "load_paths",
    "load_table",
    "store_readings",
    "stored_readings",
]
