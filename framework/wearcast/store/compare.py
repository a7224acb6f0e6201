"""What differs between two runs."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wearcast.core.errors import listing
from wearcast.store.record import Run

#: The keys by which an entry of a list is matched with its like in the other run.
_NAMES = ("asset", "name", "model")


def compare(first: Run, second: Run) -> dict[str, Any]:
    """Each key of the study, the versions and the summary that differs, with its two values."""
    runs = first, second
    return {
        "runs": [run.id for run in runs],
        "same_data": first.data_hash == second.data_hash,
        "same_numbers": same_numbers(first, second),
        "study": _differences(first.study, second.study),
        "versions": _differences(*map(_software, runs)),
        "summary": _differences(*map(_answer, runs)),
    }


def same_numbers(first: Run, second: Run) -> bool:
    """Whether every number among the results is the same, to the last bit."""
    one, other = (
        {name: array for name, array in run.results.items() if array.dtype.kind != "U"}
        for run in (first, second)
    )
    return (
        one.keys() == other.keys()
        and all(np.array_equal(one[name], other[name], equal_nan=True) for name in one)
        and _numbers(first) == _numbers(second)
    )


def rerun_warnings(original: Run, rerun: Run) -> list[str]:
    if same_numbers(original, rerun):
        return []
    changes = [
        "{} {} is now {}".format(change["key"], *(value or "absent" for value in change["values"]))
        for change in _differences(_software(original), _software(rerun))
    ]
    why = listing(changes) or "The versions are the same; another processor can change last digits"
    return [f"The numbers are not exactly those of run {original.id}. {why}."]


def leaves(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each plain value of a document by its dotted key, as in `assets[A-7].q50`."""
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from leaves(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and value:
        for label, item in zip(_labels(value), value, strict=True):
            yield from leaves(item, f"{key}[{label}]")
    elif value not in (None, []):
        yield key, value


def _labels(items: list[Any]) -> list[Any]:
    """The entries' own names if these tell them apart, else their positions from 1."""
    for name in _NAMES:
        labels = [item.get(name) if isinstance(item, Mapping) else None for item in items]
        if len({label for label in labels if isinstance(label, str)}) == len(items):
            return labels
    return list(range(1, len(items) + 1))


def _differences(first: Any, second: Any) -> list[dict[str, Any]]:
    one, other = dict(leaves(first)), dict(leaves(second))
    pairs = ((key, [one.get(key), other.get(key)]) for key in one | other)
    return [{"key": key, "values": pair} for key, pair in pairs if pair[0] != pair[1]]


def _answer(run: Run) -> dict[str, Any]:
    return {key: held for key, held in run.summary.items() if key not in ("run", "kind", "title")}


def _numbers(run: Run) -> dict[str, Any]:
    return {key: value for key, value in leaves(run.summary) if not isinstance(value, str)}


def _software(run: Run) -> dict[str, str]:
    plugins = {
        f"{plugin['interface']} plugin {plugin['name']}": "{provider} {version}".format_map(plugin)
        for plugin in run.versions["plugins"]
    }
    return {**run.versions["packages"], **plugins}
