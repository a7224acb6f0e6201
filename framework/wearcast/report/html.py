"""A run as one self-contained HTML page, which reads without its script."""

import base64
import hashlib
import itertools
import json
from collections.abc import Iterable, Iterator, Mapping
from importlib import resources
from typing import Any

from wearcast.core.severity import by_weight, is_minor, without_weight
from wearcast.report import charts, page, tables
from wearcast.report.figures import as_image
from wearcast.store.record import Run

#: Leads an assumption that says how a typed quantity was read. A study may have dozens.
QUANTITY = "Units: "
#: The rows of the opening table and of any other, and the lines of a list. With these, the page
#: stops growing with the fleet, and can still be sent by e-mail.
_FLEET_ROWS, _ROWS, _LINES = 1000, 100, 200
#: The characters of one value in the record: enough for a query, but not for a list of readings.
_VALUE = 1000


def render(
    run: Run, brief: page.Brief, sections: Iterable[page.Section], sources: page.Table | None = None
) -> str:
    import jinja2

    def read(name: str) -> str:
        return (resources.files("wearcast.report") / name).read_text("utf-8")

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.tests["table"] = lambda block: isinstance(block, page.Table)
    environment.filters |= {"image": as_image, "shortened": tables.shortened, "chart": _chart}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    script, warnings = read("charts.js") + read("tables.js"), by_weight(run.warnings)
    typed = [line.removeprefix(QUANTITY) for line in run.assumptions if line.startswith(QUANTITY)]
    every = [*sections, *[page.Section("How each quantity was read", typed, True)] * bool(typed)]
    every.append(page.Section("The study, the data and the software", list(_record(run)), True))
    return environment.from_string(read("report.html")).render(
        run=run,
        brief=brief,
        sections=every,
        sources=sources,
        assumptions=_first([line for line in run.assumptions if not line.startswith(QUANTITY)]),
        weighty=sum(not is_minor(line) for line in warnings),
        warnings=_first([line for line in warnings if not is_minor(line)]),
        notes=_first([without_weight(line) for line in warnings if is_minor(line)]),
        layout=tables.layout,
        ids=(f"table-{position}" for position in itertools.count(1)).__next__,
        fleet_rows=_FLEET_ROWS,
        rows=_ROWS,
        style=read("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _chart(table: page.Table) -> dict[str, Any] | None:
    several = len(table.rows) > 1
    return charts.as_data(table) if several and isinstance(table, charts.FleetTable) else None


def _first(lines: list[str]) -> list[str]:
    more = f"And {len(lines) - _LINES:,} more, which the run file holds."
    return lines[:_LINES] + [more] * (len(lines) > _LINES)


def _record(run: Run) -> Iterator[page.Table]:
    yield page.Table(["study key", "value"], list(flattened(run.study)))
    for source in run.sources:
        read = {key: value for key, value in source.items() if key != "warnings"}
        yield page.Table(["how the data were read", ""], list(flattened(read)))
    software = [[name, version] for name, version in run.versions["packages"].items()]
    software += [
        [f"{p['interface']} plugin {p['name']}", f"{p['provider']} {p['version']}"]
        for p in run.versions["plugins"]
    ]
    yield page.Table(["software", "version"], software)


def flattened(value: Any, key: str = "") -> Iterator[list[str]]:
    """A row for each dotted key of a nested table."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from flattened(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list) and value and isinstance(value[0], Mapping):
        for position, item in enumerate(value, 1):
            yield from flattened(item, f"{key}[{position}]")
    elif value is not None:
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        yield [key, text if len(text) <= _VALUE else f"{text[:_VALUE]}…"]
