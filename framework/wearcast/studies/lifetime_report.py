"""A life fitted to failure records, in a run and in its report."""

from functools import partial
from typing import Any

import numpy as np

from wearcast.core.errors import count
from wearcast.inference.lifetimes.fit import LifetimeFit
from wearcast.inference.lifetimes.records import Records
from wearcast.interfaces.study import Outcome
from wearcast.report.figures import COLOURS
from wearcast.report.page import Cell, Figure, Section, Table, number, titled
from wearcast.store.record import Run

_AGES, _MOST_STEPS = 100, 1000
_Z95 = 1.6448536269514722


def add_fit(outcome: Outcome, label: str, fit: LifetimeFit, records: Records) -> None:
    """A row of the summary's `lifetimes`, and its curves in `survival` and `kaplan_meier`."""
    fits = outcome.summary.setdefault("lifetimes", [])
    intervals = fit.intervals().items()
    fits.append(
        {
            "name": label,
            "distribution": fit.distribution,
            "params": fit.params,
            "param_intervals": {name: {"q05": low, "q95": high} for name, (low, high) in intervals},
            "log_likelihood": fit.log_likelihood,
            "records": records.assets,
            "failures": records.failures,
            "comparison": fit.comparison,
        }
    )
    outcome.assumptions.append(
        f"The life {label!r} is fitted to {count(records.failures, 'failure')} in "
        f"{count(records.assets, 'record')} of like assets, with the uncertainty of the fit. "
        "An asset's leaving the records is taken to say nothing of its state."
    )
    oldest, late = records.time.max(initial=0), float(fit.ppf(0.9))
    ages = np.linspace(0, np.clip(late, oldest, 1.5 * oldest) if records.failures else late, _AGES)
    weights, members = zip(*fit.ensemble(), strict=True)
    curves = np.array([member.sf(ages) for member in members])
    band = np.quantile(curves, [0.05, 0.95], 0, weights=np.array(weights), method="inverted_cdf")
    _append(outcome, "survival", fit, age=ages, mean=fit.sf(ages), q05=band[0], q95=band[1])

    ages, survival, variance = records.kaplan_meier()
    with np.errstate(all="ignore"):  # Greenwood's interval, on the log-log scale
        power = np.exp(_Z95 * np.sqrt(variance) / np.log(survival))
        low, high = (np.where(survival > 0, survival**p, np.nan) for p in (1 / power, power))
    given = fit.sf(records.entry.min(initial=np.inf))
    kept = np.unique(np.linspace(0, len(ages) - 1, min(len(ages), _MOST_STEPS)).astype(int))
    steps = {"mean": survival, "q05": low, "q95": high}
    _append(
        outcome,
        "kaplan_meier",
        fit,
        age=ages[kept],
        **{k: given * v[kept] for k, v in steps.items()},
    )


def _append(outcome: Outcome, group: str, fit: LifetimeFit, **columns: Any) -> None:
    """`lifetime` holds rows of the summary's `lifetimes`."""
    columns["lifetime"] = np.full(len(columns["age"]), len(outcome.summary["lifetimes"]) - 1)
    for name, values in columns.items():
        earlier = outcome.arrays.get(f"{group}/{name}", values[:0])
        unit = fit.time_unit if name == "age" else None
        outcome.add(f"{group}/{name}", np.concatenate([earlier, values]), unit)


def lifetime_sections(run: Run) -> list[Section]:
    """Each fit against the Kaplan–Meier estimate, and the distributions that were compared."""
    sections = []
    for position, fit in enumerate(run.summary.get("lifetimes", [])):
        caption = (
            f"{count(fit['failures'], 'failure')} in {count(fit['records'], 'record')}, with 90 % "
            "intervals. The Kaplan–Meier estimate starts from the fit at the earliest entry, and "
            "puts a failure that was found later at the middle of its interval."
        )
        rows: list[list[Cell]] = [
            [
                one["distribution"],
                round(one["weight"], 3),
                ", ".join(f"{name} {number(value, 5)}" for name, value in one["params"].items()),
                *(number(one[key], 5) for key in ("log_likelihood", "aic")),
            ]
            for one in fit["comparison"]
        ]
        header = ["distribution", "weight", "parameters", "log-likelihood", "AIC"]
        table = Table(header, rows, "The life is the average of these, by their weights.")
        figure = Figure(caption, partial(_draw, run, position), 3.4)
        sections.append(Section(f"Failure records: {fit['name']}", [figure]))
        sections.append(Section(f"Life distributions: {fit['name']}", [table], folded=True))
    return sections


def _draw(run: Run, position: int, figure: Any) -> None:
    def curve(group: str) -> list[Any]:
        rows = run.results[f"{group}/lifetime"] == position
        return [run.results[f"{group}/{name}"][rows] for name in ("age", "mean", "q05", "q95")]

    axes, (age, mean, low, high) = figure.subplots(), curve("survival")
    axes.fill_between(age, low, high, color=COLOURS[0], alpha=0.18, linewidth=0)
    axes.plot(age, mean, color=COLOURS[0], label="fit")
    age, mean, low, high = curve("kaplan_meier")
    if len(age):
        steps = {"where": "post", "color": "black"}
        axes.step(age, mean, label="Kaplan–Meier", marker="." * (len(age) < 30), **steps)
        for edge in (low, high):
            axes.step(age, edge, linewidth=0.7, linestyle=":", **steps)
    unit = run.units.get("results/survival/age")
    axes.set(xlabel=titled("age", unit), ylabel="reliability", xlim=0, ylim=(0, 1.02))
    axes.legend()
