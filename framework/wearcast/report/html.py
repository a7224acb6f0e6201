"""A run as one self-contained HTML page."""

import json
from collections.abc import Iterable, Iterator, Mapping
from importlib import resources
from typing import Any

from wearcast.report import page
from wearcast.report.figures import as_image
from wearcast.store.record import Run

#: Leads an assumption that says how a typed quantity was read. A study may have dozens.
QUANTITY = "Units: "
_ROWS = 100


def render(run: Run, brief: page.Brief, sections: Iterable[page.Section]) -> str:
    import jinja2

    folder = resources.files("wearcast.report")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.tests["table"] = lambda block: isinstance(block, page.Table)
    environment.filters["image"] = as_image
    environment.filters["shortened"] = lambda table: table.shortened(_ROWS)
    return environment.from_string((folder / "report.html").read_text("utf-8")).render(
        run=run,
        brief=brief,
        sections=sections,
        assumptions=[line for line in run.assumptions if not line.startswith(QUANTITY)],
        quantities=[a.removeprefix(QUANTITY) for a in run.assumptions if a.startswith(QUANTITY)],
        record=list(_record(run)),
        style=(folder / "report.css").read_text("utf-8"),
    )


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
        yield [key, text if len(text) <= 300 else f"{text[:300]}…"]
