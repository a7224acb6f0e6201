"""Cross-validation of fitted models: each forecasts readings from those before them.

It needs nothing of a model but `fit` and `forecast`, so any plugin can take part.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

import wearcast as wc
from wearcast.inference import Direction, ParametricProcess, direction_of, thinned

_PROBABILITIES = np.array([0.05, 0.5, 0.95])[:, None]
_MOST_INCREMENTS, _LEAST_INCREMENTS = 1200, 4
#: With so many assets, half of one record hardly moves the fit.
LEAST_FLEET = 4


class _Question(NamedTuple):
    """When does each asset reach a level? Answers beyond `horizon` cannot be told apart."""

    level: float
    asked: wc.Array  # 1 for the assets that count, else 0
    truth: wc.Array
    horizon: wc.Array


class _Round(NamedTuple):
    known: wc.Paths
    tested: wc.Paths
    questions: list[_Question]


class CrossValidation:
    """In a fleet, each half of the assets in turn is cut off at the middle of its record.

    With fewer than four assets, all are cut off at the middle, and then at three quarters.
    """

    def __init__(self, paths: wc.Paths, direction: Direction | None = None) -> None:
        self._paths = paths = thinned(paths, _MOST_INCREMENTS)
        self._direction = direction or direction_of(paths)
        long = np.flatnonzero(paths.counts >= 3)
        self.of_a_fleet = len(long) >= LEAST_FLEET
        cuts = [(long, 0.5), (long, 0.75)]
        if self.of_a_fleet:
            cuts = [(long[::2], 0.5), (long[1::2], 0.5)]
        self._rounds = [found for cut in cuts if len(long) and (found := self._round(*cut))]
        #: How many forecasts are scored, and how many of them are independent.
        self.forecasts = int(sum(q.asked.sum() for r in self._rounds for q in r.questions))
        self.cases = int(sum(np.any([q.asked for q in r.questions], 0).sum() for r in self._rounds))

    def losses(self, process: wc.Process) -> wc.Array:
        """The pinball loss in each round, over the mean true life; NaN for a refusal."""
        found = np.full(len(self._rounds), np.nan)
        for number, one in enumerate(self._rounds):
            with suppress(wc.InputError):
                answers = self._answers(process, one)
                found[number] = np.mean(list(map(_loss, answers, one.questions)))
        return found

    def _answers(self, process: wc.Process, one: _Round) -> Iterable[wc.Array]:
        """The quantiles for each question. In a fleet, a model of the engine needs no new fit."""
        levels, direction = (
            np.array([question.level for question in one.questions]),
            self._direction,
        )
        if self.of_a_fleet and isinstance(process, ParametricProcess):
            life = process.rough_life(one.tested, direction, levels[:, None])
            return list(life.ppf(_PROBABILITIES[..., None]).swapaxes(0, 1))
        again = process.model.fit(one.known)
        limits = (wc.threshold("fixed", level=level, direction=direction) for level in levels)
        return [again.forecast(one.tested, limit).ppf(_PROBABILITIES) for limit in limits]

    def probe(self, process: wc.Process) -> None:
        """Raise whatever stops the process from forecasting at all."""
        paths, direction = self._paths, process.direction or self._direction
        paths = paths.select(paths.owner == paths.counts.argmax())
        level = paths.value[-1] + (np.ptp(paths.value) or 1) * (-1 if direction == "falling" else 1)
        life = process.forecast(paths, wc.threshold("fixed", level=level, direction=direction))
        if np.isnan(life.cdf(paths.time[-1] or 1)).any():
            raise wc.InputError("its forecast is not a number")

    def _round(self, assets: np.ndarray, share: float) -> _Round | None:
        paths = self._paths
        cut, rank = np.isin(paths.owner, assets), np.arange(len(paths)) - paths.offsets[paths.owner]
        early = rank <= np.floor(share * (paths.counts[paths.owner] - 1))
        known = paths.select(early | ~cut)
        if len(known) - len(known.assets) < _LEAST_INCREMENTS:
            return None
        tested = paths.select(early & cut)
        questions = list(self._questions(assets, tested))
        return _Round(known, tested, questions) if questions else None

    def _questions(self, assets: np.ndarray, tested: wc.Paths) -> Iterator[_Question]:
        sign = -1 if self._direction == "falling" else 1
        futures = []
        for asset, seen in zip(assets, tested.counts, strict=True):
            age, level = self._paths.of(asset)
            futures.append((age[seen - 1 :] - age[seen - 1], _steady(sign * level)[seen - 1 :]))
        now = np.maximum(sign * tested.latest()[1], [level[0] for _, level in futures])
        end, time = np.array([(level[-1], age[-1]) for age, level in futures]).T
        aims = np.concatenate([now + share * (end - now) for share in (0.4, 0.7, 0.95)])
        for aim in np.unique(np.quantile(aims, [0.2, 0.5, 0.8], method="nearest")):
            # A level just ahead would test the noise rather than the wear.
            asked = aim > now + 0.1 * np.abs(end - now)
            if (asked & (end >= aim)).any():
                truth = np.array([_crossing(age, level, aim) for age, level in futures])
                horizon = time * (3 if (end >= aim)[asked].all() else 1)
                yield _Question(sign * aim, asked.astype(np.float64), truth, horizon)


def _steady(level: wc.Array) -> wc.Array:
    """The nearest path that never falls, so that an outlier is not taken for a crossing.

    By pooling adjacent violators. To import SciPy's would take longer than all of a small fit.
    """
    means: list[float] = []
    counts: list[int] = []
    for mean in level.tolist():
        count = 1
        while means and means[-1] > mean:
            before = counts.pop()
            mean, count = (means.pop() * before + mean * count) / (before + count), before + count
        means.append(mean)
        counts.append(count)
    return np.repeat(means, counts)


def _crossing(age: wc.Array, level: wc.Array, aim: float) -> float:
    after = int(np.searchsorted(level, aim))
    if not 0 < after < len(level):
        return float(age[-1])
    return float(np.interp(aim, level[after - 1 : after + 1], age[after - 1 : after + 1]))


def _loss(said: wc.Array, question: _Question) -> float:
    miss = question.truth - np.minimum(said, question.horizon)
    pinball = np.maximum(_PROBABILITIES * miss, (_PROBABILITIES - 1) * miss).mean(0)
    return float(pinball @ question.asked / (question.truth @ question.asked))
