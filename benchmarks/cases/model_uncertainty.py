"""Whether `auto` allows enough for being wrong: on ten real sets, and on simulated fleets."""

import csv
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

import wearcast as wc
from benchmarks import Figure, data, quality
from benchmarks.cases import _fleets

_PROBABILITIES = _fleets.PROBABILITIES.ravel()
#: Multiples of the allowance for a wrong model, from which nine sets choose for the tenth.
_SCALES = (0, 0.5, 1, 1.5, 2)
_MOST_TESTED, _MOST_ALONE = 24, 4
#: The most that the loss may be of the baseline's, which the index of the sets gives.
_REQUIRED = {"fleet": 0.8, "alone": 0.85}


class _Forecast(NamedTuple):
    life: float
    quantiles: wc.Array  # by scale
    warnings: frozenset[str]

    def misses(self, scale=1):
        return self.life - self.quantiles[_SCALES.index(scale)]


def _spaced(names, most):
    return [names[i] for i in sorted({round(x) for x in np.linspace(0, len(names) - 1, most)})]


def _lives(paths, level, sign):
    """When each asset first crossed the level, by its index, in the order of the names."""
    lives = {}
    for i in sorted(range(len(paths.assets)), key=lambda i: paths.assets[i]):
        age, seen = paths.of(i)
        if after := int(np.argmax(sign * seen >= sign * level)):
            pair = slice(after - 1, after + 1)
            lives[i] = np.interp(sign * level, sign * seen[pair], age[pair])
    return lives


def _trials(paths, lives):
    """The setting, the readings that are known, and the assets to forecast from them."""
    groups = np.array([name.split("/")[0] if "/" in name else "" for name in paths.assets])
    ends = np.array([lives.get(i, -1.0) for i in range(len(paths.assets))])
    for share in (0.5, 0.75):
        early = paths.time <= share * ends[paths.owner]
        enough = [i for i in lives if early[paths.owner == i].sum() >= 3]
        tested = _spaced(enough, _MOST_TESTED) if enough else []
        count = 3 if len(paths.assets) >= 20 else 4
        folds = [tested[start::count] for start in range(count)]
        if any(groups):
            folds = [[i for i in tested if groups[i] == group] for group in np.unique(groups)]
        for fold in filter(None, folds):
            cut = np.isin(paths.owner, fold)
            others = (groups != groups[fold[0]])[paths.owner] if any(groups) else ~cut
            yield "fleet", others | (cut & early), cut & early
        for i in _spaced(tested, _MOST_ALONE) if tested else ():
            yield "alone", early & (paths.owner == i), early & (paths.owner == i)


def _forecasts(row, quick):
    with open(data.find("backtests", f"{row['name']}.csv")) as file:
        table = list(csv.DictReader(file))
    time, value = (np.array([float(line[key]) for line in table]) for key in ("time", "value"))
    paths = wc.Paths(time, value, [line["asset"] for line in table])
    limit = wc.threshold("fixed", level=float(row["level"]))
    lives, found = _lives(paths, limit.level, int(row["sign"])), defaultdict(list)
    for setting, known, shown in _trials(paths, lives):
        if quick and found[setting]:
            continue
        process, seen = wc.degradation("auto").fit(paths.select(known)), paths.select(shown)
        usual, said = process.discrepancy, []
        for scale in _SCALES:
            process.discrepancy = usual._replace(size=scale * usual.size, pace=scale * usual.pace)
            said.append(np.minimum(process.forecast(seen, limit).quantiles(), 3 * time.max()))
        # A warning is known by its first words, without the places and numbers in them.
        kinds = (re.sub(r"value\[\d+\]: |'[^']*'|\d[\d.,]*", "", w) for w in process.warnings)
        warnings = frozenset(" ".join(kind.split()[:5]) for kind in kinds)
        left = np.array([lives[i] for i in np.unique(paths.owner[shown])]) - seen.latest()[0]
        by_asset = zip(left, np.swapaxes(said, 0, 1), strict=True)
        found[setting] += [_Forecast(life, quantiles, warnings) for life, quantiles in by_asset]
    return found


def _loss(forecasts, scale):
    misses = np.array([one.misses(scale) for one in forecasts])
    pinball = np.maximum(_PROBABILITIES * misses, (_PROBABILITIES - 1) * misses)
    return pinball.mean() / np.mean([one.life for one in forecasts])


def _held(one):
    return bool(one.misses()[0] >= 0 >= one.misses()[2])


@quality()
def backtest_ten_sets(quick):
    """`auto` at half and three quarters of real lives: in a fleet, and from one record alone."""
    with open(data.find("backtests", "conveyor_belts.csv").with_name("index.csv")) as file:
        rows = list(csv.DictReader(file))[slice(2, 4) if quick else slice(None)]
    sets, every = [_forecasts(row, quick) for row in rows], []
    for setting, most in _REQUIRED.items():
        losses = np.array([[_loss(found[setting], k) for k in _SCALES] for found in sets])
        logs = np.log(losses / [[float(row[f"{setting}_baseline"])] for row in rows])
        made = [one for found in sets for one in found[setting]]
        every += made
        loss = np.exp(logs[:, _SCALES.index(1)].mean())
        chosen = (logs.sum(0) - logs).argmin(1)
        inside = 100 * np.mean([_held(one) for one in made])
        early = 100 * np.mean([one.misses()[0] < 0 for one in made])
        bounds = [(None, None)] * 3 if quick else [(None, most), (85, 96), (None, 6)]
        yield Figure(f"{setting}: loss over the baseline's", loss, *bounds[0], aim=0.6)
        yield Figure(f"{setting}: inside the 90 % interval", inside, *bounds[1], unit="%")
        yield Figure(f"{setting}: failed before q05", early, *bounds[2], unit="%")
        yield Figure(f"{setting}: loss without the allowance", np.exp(logs[:, 0].mean()))
        left_out = np.exp(logs[np.arange(len(logs)), chosen].mean())
        yield Figure(f"{setting}: loss with the allowance scaled by the other sets", left_out)
    for kind in [None, *sorted({kind for one in every for kind in one.warnings})]:
        for held, label in ((True, "held"), (False, "missed")):
            alike = [one.warnings for one in every if _held(one) == held]
            share = 100 * np.mean([kind in w if kind else bool(w) for w in alike] or [0])
            yield Figure(f"'{kind or 'any warning'}' where the interval {label}", share, unit="%")


@quality()
def auto_against_the_true_model(quick):
    """The loss of `auto` over that of the true model, on ten simulated fleets of 300 × 8."""
    models = wc.degradation("auto"), wc.degradation("gamma", random_rate=True, noise=True)
    losses = np.zeros(2)
    for seed in range(1 if quick else 10):
        paths, limit, lives = _fleets.fleet(5 if quick else 300, 8, seed)
        for number, model in enumerate(models):
            said = model.fit(paths).forecast(paths, limit).quantiles()
            losses[number] += _fleets.loss(said.T, lives)
    yield Figure("loss over the true model's", np.divide(*losses), at_most=None if quick else 1.1)
