"""The command line of the suite."""

import argparse
import contextlib
import json
import math
import os
import sys
import time
from collections import Counter
from pathlib import Path

import wearcast as wc
from benchmarks import data, measure, show, store
from benchmarks.case import GROUPS, Case, discover
from wearcast.core.errors import suggest
from wearcast.registry.registry import every_entry

Job = tuple[Case, str | None]
#: What all the cases of one plugin may take, unless `--full` is given.
_SECONDS_A_PLUGIN = 60.0
_DATA = f"the folder of real data; default: ${data.VARIABLE}, or else benchmark-data"


def main(arguments: list[str]) -> int:
    """The exit status: 1 if a case fails to run or its two sides disagree, 2 for bad input."""
    try:
        command = {"compare": _compare, "download": _download}.get("".join(arguments[:1]))
        return command(arguments[1:]) if command else _run(arguments)
    except wc.InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def _run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description="Measure speed, accuracy and forecast quality.",
        epilog="`python -m benchmarks compare A.h5 B.h5` sets two runs side by side, and "
        "`python -m benchmarks download` fetches four public sets of data.",
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="a case, the start of its name, or a group")
    add("--plugin", metavar="NAME", help="measure this installed plugin, in about a minute")
    add("--full", action="store_true", help="with --plugin: full sizes, however long they take")
    add("--data", type=Path, metavar="DIR", help=_DATA)
    add("--quick", action="store_true", help="tiny sizes, only to see that the cases work")
    add("--list", action="store_true", help="list the cases and run none")
    add("--json", action="store_true", help="print JSON alone")
    add("--out", type=Path, default=Path("runs"), metavar="DIR", help="default: runs")
    options = parser.parse_intermixed_args(arguments)
    if options.data:
        if not options.data.is_dir():
            raise wc.InputError(f"--data: {options.data} is not a folder")
        os.environ[data.VARIABLE] = str(options.data)
    jobs = _select(discover(), options.names, options.plugin)
    if options.list:
        rows = [{"name": case.name, "group": case.group, "work": case.work} for case, _ in jobs]
        text = "\n".join("{name:<30} {group:<9} {work}".format(**row) for row in rows)
        print(json.dumps(rows, indent=2) if options.json else text)
        return 0
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise wc.InputError(f"--out: cannot make {options.out}: {error.strerror}") from None

    limited = options.plugin and not (options.full or options.quick)
    mode = "quick" if options.quick else "limited" if limited else "full"
    about = {**store.circumstances(), "mode": mode}
    if not options.json:
        print(", ".join(f"{key} {value}" for key, value in about.items()), end="\n\n")
    results, start = [], time.monotonic()
    for done, (case, plugin) in enumerate(jobs):
        spent, seconds = time.monotonic() - start, math.inf
        if limited:  # what one case leaves goes to the rest
            seconds = max((_SECONDS_A_PLUGIN - spent) / (len(jobs) - done), 1.0)
        with contextlib.redirect_stdout(sys.stderr):  # progress, and what a peer may print
            print(f"[{done + 1}/{len(jobs)}, {spent:.0f} s] {case.name}", flush=True)
            results.append(measure.run(case, quick=options.quick, plugin=plugin, seconds=seconds))
        if not options.json:
            print(show.result_text(results[-1]), flush=True)
    path = store.save(options.out, about, results)
    count = Counter(result.status for result in results)
    if options.json:
        cases = [show.result_json(result) for result in results]
        print(json.dumps({"file": str(path), "about": about, "cases": cases}, indent=2))
    else:
        print(", ".join(f"{n} {status}" for status, n in count.items()) + f". Stored in {path}")
    return 1 if count["failed"] else 0


def _select(cases: list[Case], names: list[str], plugin: str | None) -> list[Job]:
    interfaces: set[str | None] = {None}
    if plugin is not None:
        registry = wc.Registry()
        known = [entry.plugin for entry in every_entry(registry)]
        interfaces = {one.interface for one in known if one.name == plugin}
        if not interfaces:
            hint = " ".join([suggest(plugin, {one.name for one in known}), *registry.problems])
            raise wc.InputError(f"there is no plugin named {plugin!r}. {hint}")
    cases = [case for case in cases if case.plugin in interfaces]
    exact = {case.name for case in cases}
    chosen = set() if names else exact
    for name in names:
        matches = {c.name for c in cases if c.group == name or c.name.startswith(name)}
        if not matches:
            hint = suggest(name, [*sorted(exact), *(g for g in GROUPS if g != name)])
            raise wc.InputError(f"there is no case for {name!r}. {hint}")
        chosen |= {name} if name in exact else matches
    return [(case, plugin) for case in cases if case.name in chosen]


def _download(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "python -m benchmarks download",
        description="Fetch the laser, alloy, device and Virkler data, and check their hashes.",
    )
    parser.add_argument("--data", type=Path, metavar="DIR", help=_DATA)
    parser.add_argument("--mirror", default=data.HOST, metavar="URL", help="default: %(default)s")
    options = parser.parse_args(arguments)
    print(*data.download(options.mirror, options.data), sep="\n")
    return 0


def _compare(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks compare")
    parser.add_argument("a", type=Path, metavar="A.h5")
    parser.add_argument("b", type=Path, metavar="B.h5")
    parser.add_argument("--json", action="store_true", help="print JSON alone")
    options = parser.parse_args(arguments)
    (about_a, first), (about_b, second) = store.load(options.a), store.load(options.b)
    rows = show.comparison(first, second)
    if options.json:
        print(json.dumps({"a": about_a, "b": about_b, "figures": rows}, indent=2))
    else:
        print(show.comparison_text(rows, about_a, about_b))
    return 0
