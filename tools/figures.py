"""The page of benchmark figures, from figures.json.

`python -m tools.figures RUN.h5` replaces the stored figures of each case in a run of the suite.
"""

import json
import math
import sys
from pathlib import Path

import wearcast as wc
from tools import markdown

STORED = Path(__file__).with_suffix(".json")
INTRODUCTION = """# Benchmark figures

The latest figures of each case, which `python -m benchmarks NAME` measures again.
[Benchmarks](benchmarks.md) says what they mean, and how far they can be trusted. A letter in
brackets names the [machine](#machines)."""
GROUPS = {"speed": "Speed and memory", "accuracy": "Accuracy", "quality": "Forecast quality"}
VERSIONS = ("wearcast", "python", "numpy", "scipy", "surpyval")
RACE = ("size", "ratio, all threads", "ratio, one thread", "our time", "our peak memory")


def record(run, stored=STORED):
    """Take the figures of every case that ran to its end. Targets are left out."""
    from benchmarks import store

    about, results = store.load(run)
    if about["mode"] != "full":
        raise wc.InputError(f"{run} is a quick run, whose figures mean nothing")
    versions = [f"{key} {about[key]}" for key in VERSIONS if key in about]
    hardware = "{cores} cores of {processor}, {vectors}, {system}".format(**about)
    cases = json.loads(stored.read_text("utf-8"))
    for result in results:
        if result.status in ("ok", "missed") and ":" not in result.name:  # not of a --plugin
            cases[result.name] = {
                "group": result.group,
                "work": result.work,
                "against": result.against,
                "machine": hardware + ": " + ", ".join(versions),
                "figures": {
                    f.name: [float(f"{f.value:.3g}"), f.unit]
                    for f in result.figures
                    if math.isfinite(f.value)
                },
            }
    save(cases, stored)


def save(cases, stored=STORED):
    lines = (
        f"{json.dumps(name)}: {json.dumps(case, ensure_ascii=False)}"
        for name, case in cases.items()
    )
    stored.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8", newline="\n")


def cell(figure):
    if figure is None:
        return ""
    value, unit = figure
    digits = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:g}"
    return digits + (unit if unit == "×" else f" {unit}".rstrip())


def tables(figures):
    """Figures named `row: column` make a grid, and the others a list."""
    grid, plain = {}, []
    for name, figure in figures.items():
        row, colon, column = name.partition(": ")
        if colon:
            grid.setdefault(row, {})[column] = figure
        else:
            plain.append((name, cell(figure)))
    if grid:
        columns = list(dict.fromkeys(column for row in grid.values() for column in row))
        rows = [(name, *(cell(row.get(c)) for c in columns)) for name, row in grid.items()]
        yield markdown.table(["", *columns], rows)
    if plain:
        yield markdown.table(["figure", "value"], plain)


def text(stored=STORED):
    cases = json.loads(stored.read_text("utf-8"))
    machines = dict.fromkeys(case["machine"] for case in cases.values() if case["machine"])
    letters = {machine: chr(ord("A") + i) for i, machine in enumerate(machines)}

    def work(case):
        return case["work"] + (f" ({letters[case['machine']]})" if case["machine"] else "")

    races = {name: case for name, case in cases.items() if RACE[1] in case["figures"]}
    rows = [
        (f"`{name}`", work(case), case["against"], *(cell(case["figures"].get(f)) for f in RACE))
        for name, case in races.items()
    ]
    parts = [INTRODUCTION, "## Speed against other software"]
    parts += ["A ratio is the other's time over ours. The size counts assets, cases or repeats."]
    parts += [markdown.table(["case", "work", "against", *RACE], rows)]
    for group, title in GROUPS.items():
        parts.append(f"## {title}")
        for name, case in cases.items():
            if case["group"] == group and name not in races:
                parts += [f"### {name}", work(case), *tables(case["figures"])]
    listed = "\n".join(f"- {letter}: {machine}" for machine, letter in letters.items())
    return markdown.page(*parts, "## Machines", listed)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        record(Path(sys.argv[1]))
    except wc.InputError as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {STORED}. `make generated` brings the page up to date.")
