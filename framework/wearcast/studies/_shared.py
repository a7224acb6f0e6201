"""What the built-in studies share beyond the public kit. These names may change in any release."""

from wearcast.core import units
from wearcast.core.arrays import Arrays
from wearcast.core.errors import count, listing, suggest
from wearcast.core.severity import by_weight
from wearcast.core.units import SECONDS, convert, duration, quantity, split, time_unit_named
from wearcast.core.work import note
from wearcast.data.repeats import second_series
from wearcast.flow.correlations import STANDARD_PRESSURE, STANDARD_TEMPERATURE
from wearcast.flow.line import REPORTED, reported_condition
from wearcast.inference.lifetimes.prior import rate_in
from wearcast.interfaces.conditions import (
    FORMULAS,
    LATER,
    VOCABULARY,
    droplet_warnings,
    parameters,
    unit_warnings,
)
from wearcast.interfaces.erosion.accumulation import Accumulation
from wearcast.interfaces.erosion.base import WALL
from wearcast.interfaces.erosion.damage import AGE
from wearcast.interfaces.fleet_threshold import assessed, one_by_one
from wearcast.interfaces.indicator import local_trend
from wearcast.interfaces.indicator.local_trend import scatter
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.policy.evaluation import resolution_limit
from wearcast.interfaces.policy.space import LIMITS, Axis, Goal, axes, searchable
from wearcast.interfaces.policy.times import in_time_unit
from wearcast.life.distributions import Survivor
from wearcast.life.stored import StoredLife
from wearcast.report.charts import Chart, Charts, FleetTable, days
from wearcast.report.figures import COLOURS, DANGER, MUTED
from wearcast.report.page import Cell, amount, number, plain_name, sentence, span, titled
from wearcast.store.record import plain
from wearcast.studies.action_report import alternative, cost_header, figures_table, policy_sections
from wearcast.studies.actions import (
    INSPECT_NOW,
    add_actions,
    next_steps,
    plan_assets,
    step_without_a_model,
)
from wearcast.studies.backtest_report import backtest_sections
from wearcast.studies.backtesting import BacktestTable, add_backtest
from wearcast.studies.calendar import (
    HORIZON,
    AsOf,
    as_of_date,
    as_text,
    dated_lives,
    dates_after,
    store_as_of,
)
from wearcast.studies.column_threshold import (
    FleetThresholdTable,
    columns_of,
    for_assets,
    store_columns,
)
from wearcast.studies.deciding import (
    Deciding,
    PolicyTable,
    assumptions_of,
    faults_of,
    label_of,
    level_when_new,
)
from wearcast.studies.forecast_figures import by_urgency, coloured, days_after, draw_life
from wearcast.studies.forecast_report import (
    LIFE_CAPTION,
    LIFE_HEADERS,
    life_brief,
    life_sections,
    lives_section,
    readings_section,
    stored_record,
)
from wearcast.studies.forecasting import (
    QUANTILES,
    AssetForecasts,
    forecast_assets,
    lives_again,
)
from wearcast.studies.isolation import isolated
from wearcast.studies.keys import DefaultModel
from wearcast.studies.lifetime_report import lifetime_sections
from wearcast.studies.lifetimes import LifetimeTable
from wearcast.studies.operating import ConditionsTable, stored_conditions
from wearcast.studies.policy_words import (
    limits_in_words,
    option_name,
    own_label,
    policy_in_words,
    policy_name,
)
from wearcast.studies.stored_fits import Fit, as_fit, set_fits
from wearcast.studies.stored_lives import add_lives, add_sampled_lives, life_table
from wearcast.studies.typed_threshold import in_unit
from wearcast.tables import per_asset, register_words, surveys, words
from wearcast.tables.gather import load_paths_with
from wearcast.tables.headers import several
from wearcast.tables.load import load
from wearcast.tables.readings import Moment, Selection
from wearcast.tables.surveys import Survey
from wearcast.tables.table import Table as DataTable

__all__ = [
    "AGE",
    "COLOURS",
    "DANGER",
    "FORMULAS",
    "HORIZON",
    "INSPECT_NOW",
    "LATER",
    "LIFE_CAPTION",
    "LIFE_HEADERS",
    "LIMITS",
    "MUTED",
    "QUANTILES",
    "REPORTED",
    "SECONDS",
    "STANDARD_PRESSURE",
    "STANDARD_TEMPERATURE",
    "VOCABULARY",
    "WALL",
    "Accumulation",
    "Arrays",
    "AsOf",
    "AssetForecasts",
    "Axis",
    "BacktestTable",
    "Cell",
    "Chart",
    "Charts",
    "ConditionsTable",
    "DataTable",
    "Deciding",
    "DefaultModel",
    "Fit",
    "FleetTable",
    "FleetThresholdTable",
    "Goal",
    "LifetimeTable",
    "Moment",
    "Plugin",
    "PolicyTable",
    "Selection",
    "StoredLife",
    "Survey",
    "Survivor",
    "add_actions",
    "add_backtest",
    "add_lives",
    "add_sampled_lives",
    "alternative",
    "amount",
    "as_fit",
    "as_of_date",
    "as_text",
    "assessed",
    "assumptions_of",
    "axes",
    "backtest_sections",
    "by_urgency",
    "by_weight",
    "coloured",
    "columns_of",
    "convert",
    "cost_header",
    "count",
    "dated_lives",
    "dates_after",
    "days",
    "days_after",
    "draw_life",
    "droplet_warnings",
    "duration",
    "faults_of",
    "figures_table",
    "for_assets",
    "forecast_assets",
    "in_time_unit",
    "in_unit",
    "isolated",
    "label_of",
    "level_when_new",
    "life_brief",
    "life_sections",
    "life_table",
    "lifetime_sections",
    "limits_in_words",
    "listing",
    "lives_again",
    "lives_section",
    "load",
    "load_paths_with",
    "local_trend",
    "next_steps",
    "note",
    "number",
    "one_by_one",
    "option_name",
    "own_label",
    "parameters",
    "per_asset",
    "plain",
    "plain_name",
    "plan_assets",
    "policy_in_words",
    "policy_name",
    "policy_sections",
    "quantity",
    "rate_in",
    "readings_section",
    "register_words",
    "reported_condition",
    "resolution_limit",
    "scatter",
    "searchable",
    "second_series",
    "sentence",
    "set_fits",
    "several",
    "span",
    "split",
    "step_without_a_model",
    "store_as_of",
    "store_columns",
    "stored_conditions",
    "stored_record",
    "suggest",
    "surveys",
    "time_unit_named",
    "titled",
    "unit_warnings",
    "units",
    "words",
]
