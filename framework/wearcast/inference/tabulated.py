"""The first passage of a law that is known by its density and its draws alone.

A law holds in any units, so it is enough to know the standard one, whose mean and variance both
equal the gain. Wear then counts in lumps of variance / mean, and the gain in expected lumps. One
table of the probability that so many lumps reach a distance serves every fit and every asset.
"""

from functools import cached_property
from itertools import product

import numpy as np
import scipy

from wearcast.core.arrays import Array, Number
from wearcast.inference.law import Formulas, Law, Params
from wearcast.life.lifetime import Lifetime

# Rows go by the logarithm of the lumps. Columns go by `_column`, which is the logarithm of the
# distance for few lumps, and a normal deviate for many. Interpolation errs by under 0.001.
_ROW_STEP, _COLUMN_STEP = 0.1, 0.05
_ROWS: Array = np.arange(-120, 141, dtype=np.float64) * _ROW_STEP
_COLUMNS: Array = np.arange(-600, 161, dtype=np.float64) * _COLUMN_STEP
#: Beyond so many lumps, the shape of a law moves a quantile by about 0.01 standard deviations.
_MOST_LUMPS = 400
_FARTHEST = 30.0  # normal deviates
_RESOLVED = 1 - 1e-9  # the highest probability at which the table has a slope
_FEW_QUANTILES = 64
_NODES = (1, 9, 5, 3)  # for each further parameter, by their number
# Of a two-sided law. The paths give a probability of 0.05 to 0.002, and the deviates are as far
# out as they can tell.
_PATHS, _STICKS, _DEVIATES = 16384, 7, np.linspace(-3, 3, 25)


class Tabulated:
    """The table is made on first use, and holds normal deviates of the probability of passage."""

    def __init__(self, formulas: Formulas, *, monotone: bool, atom: bool) -> None:
        self.formulas, self.monotone, self.atom = formulas, monotone, atom
        self._nodes = _NODES[min(len(formulas.parameters), len(_NODES) - 1)]

    def life(self, law: Law, distance: Array) -> Lifetime:
        """The gain at which the wear first reaches `distance`."""
        return _Passage(self, law, distance)

    def deviate(self, lumps: Array, distance: Number, params: Params) -> Array:
        """That of the probability that the standard law has reached `distance`."""
        from scipy.ndimage import map_coordinates

        with np.errstate(all="ignore"):
            lumps = np.minimum(lumps, 1e200)
            places = np.broadcast_arrays(
                *(
                    one._share(params[name]) * (self._nodes - 1)
                    for name, one in self.formulas.parameters.items()
                ),
                (np.log(lumps) - _ROWS[0]) / _ROW_STEP,
                (_column(lumps, distance) - _COLUMNS[0]) / _COLUMN_STEP,
            )
        points = np.stack(places).reshape(len(places), -1)
        unknown = np.isnan(points).any(0)
        points = np.clip(points, 0, np.array(self._table.shape)[:, None] - 1)
        found = map_coordinates(self._table, np.where(unknown, 0, points), order=1, mode="nearest")
        return np.where(unknown, np.nan, found).reshape(places[0].shape)

    @cached_property
    def _table(self) -> Array:
        further, tables = self.formulas.parameters, []
        odds = scipy.special.logit(np.linspace(1e-3, 1 - 1e-3, self._nodes))
        with np.errstate(all="ignore"):
            for point in product(odds, repeat=len(further)):
                values = {n: further[n]._value(z, 1.0) for n, z in zip(further, point, strict=True)}
                law = Law.with_moments(self.formulas, 1.0, 1.0, values)
                table = np.array([self._row(law, lumps) for lumps in np.exp(_ROWS)])
                tables.append(table if self.monotone else _of_peaks(law, table))
        return np.reshape(tables, (*(self._nodes,) * len(further), len(_ROWS), len(_COLUMNS)))

    def _row(self, law: Law, lumps: float) -> Array:
        """The deviates of the probability that the wear ends beyond each column."""
        distance = _distance(lumps, _COLUMNS)
        if lumps <= _MOST_LUMPS and (mass := _cells(law, lumps)) is not None:
            beyond, below = np.r_[np.cumsum(mass[::-1])[::-1], 0], np.r_[0, np.cumsum(mass)]
            # What the cells leave is no wear, or less. A remainder this small is their own error.
            rest = 1 - beyond[0] if beyond[0] < 1 - 1e-6 else 0.0
            if self.atom and self.monotone and not rest:
                rest = float(np.exp(law.log_density(np.zeros(1), np.array([lumps]))[0]))
            below = below + rest
        elif self.monotone:  # also where the law's own formula has overflowed
            beyond = scipy.special.gammaincc(lumps, distance)
            below = scipy.special.gammainc(lumps, distance)
        else:
            return np.asarray(np.clip((lumps - distance) / np.sqrt(lumps), -_FARTHEST, _FARTHEST))
        deviate = np.where(beyond < 0.5, scipy.special.ndtri(beyond), -scipy.special.ndtri(below))
        return np.asarray(np.clip(deviate, -_FARTHEST, _FARTHEST))


def beyond(law: Law, lumps: float) -> tuple[Array, Array] | None:
    """Distances, and the probability that a standard law ends beyond each, if it has a density."""
    if (mass := _cells(law, lumps)) is None:
        return None
    return _distance(lumps, _COLUMNS[:-1]), np.cumsum(mass[::-1])[::-1]


def _column(lumps: Number, distance: Number) -> Array:
    return np.asarray(np.log(distance / (lumps + 1)) * np.sqrt(lumps + 1))


def _distance(lumps: float, column: Array) -> Array:
    return np.asarray((lumps + 1) * np.exp(column / np.sqrt(lumps + 1)))


def _cells(law: Law, lumps: float) -> Array | None:
    """The probability between each two columns, by Gauss's rule. None if it cannot be right."""
    points = _COLUMNS[:-1, None] + _COLUMN_STEP * (0.5 + np.array([-1, 1]) / np.sqrt(12))
    wear = _distance(lumps, points)
    density = np.nan_to_num(np.exp(law.log_density(wear, np.asarray(lumps))), posinf=0)
    mass = density * wear * _COLUMN_STEP / 2 / np.sqrt(lumps + 1)
    # The mean of the wear above zero lies between the whole mean and that plus half a deviation.
    sound = mass.sum() < 1.01 and 0.9 * lumps < (mass * wear).sum() < 1.1 * lumps + lumps**0.5 / 2
    return mass.sum(1) / max(mass.sum(), 1) if sound else None


def _of_peaks(law: Law, table: Array) -> Array:
    """From where paths end, to the highest that they have been.

    The peak of a step is the sum of the rises over a uniform stick-breaking of it (Pitman and Uribe
    Bravo, 2012). Beyond what the paths resolve, the peak keeps its lead over the end.
    """
    paths = _PATHS // (2 if law.formulas.parameters else 1)
    rng, end, peak = np.random.default_rng(0), np.zeros(paths), np.zeros(paths)
    ranks, table = (scipy.special.ndtr(-_DEVIATES[::-1]) * paths).astype(np.intp), table.copy()
    lumps = np.exp(_ROWS[np.log(_MOST_LUMPS) >= _ROWS])
    for row, now, step in zip(table, lumps, np.diff(lumps, prepend=0), strict=False):
        left = np.r_[np.ones((1, paths)), rng.random((_STICKS, paths)), np.zeros((1, paths))]
        wear = law.draw(-step * np.diff(left.cumprod(0), axis=0), rng)
        peak, end = np.maximum(peak, end + np.maximum(wear, 0).sum(0)), end + wear.sum(0)
        heights = np.sort(peak)[ranks]
        if (risen := heights > 0).any():
            columns = _column(now, heights[risen])
            lead = _DEVIATES[::-1][risen] - np.interp(columns, _COLUMNS, row)
            row += np.interp(_COLUMNS, columns, np.maximum(lead, 0))
            row[:] = np.minimum.accumulate(row)
    return table


class _Passage(Lifetime):
    def __init__(self, table: Tabulated, law: Law, distance: Array) -> None:
        super().__init__(np.broadcast_shapes(*map(np.shape, (distance, *law.params.values()))))
        self._table, self._params = table, law.params
        self._lumps, self._distance = law.mean**2 / law.variance, distance * law.mean / law.variance

    def _tail(self, gain: Array, side: int) -> Array:
        with np.errstate(all="ignore"):
            lumps = self._lumps * gain
            deviate = self._table.deviate(lumps, self._distance, self._params)
            tail = scipy.special.ndtr(side * deviate)
            if (early := lumps < np.exp(_ROWS[0])).any():  # one lump is then all that can come
                failed = scipy.special.ndtr(deviate) * lumps / np.exp(_ROWS[0])
                tail = np.where(early, failed if side > 0 else 1 - failed, tail)
        return np.where(
            self._distance > 0, np.where(deviate * side <= -_FARTHEST, 0, tail), side > 0
        )

    def _cdf(self, time: Array) -> Array:
        return self._tail(time, 1)

    def _sf(self, time: Array) -> Array:
        return self._tail(time, -1)

    def _hazard(self, time: Array) -> Array:
        """Beyond what the table resolves, its last hazard stands in."""
        return super()._hazard(np.minimum(time, self._ppf(np.full((), _RESOLVED))))

    def _ppf(self, probability: Array) -> Array:
        """A policy asks each member for a few quantiles, which a few long calls find fastest."""
        shape = np.broadcast_shapes(probability.shape, self.shape)
        if np.prod(shape) > _FEW_QUANTILES or not np.all(self._distance > 0):
            return super()._ppf(probability)
        target, shares = scipy.special.ndtri(probability), np.linspace(0, 1, 33)
        low, high = np.full(shape, _ROWS[0]), np.log(2 * self._distance + _MOST_LUMPS)
        for _ in range(4):
            logs = low + np.multiply.outer(shares, high - low)
            misses = self._table.deviate(np.exp(logs), self._distance, self._params) - target
            if not ((misses[0] < 0) & (misses[-1] >= 0)).all():
                return super()._ppf(probability)
            ends = np.add.outer([-1, 0], (misses >= 0).argmax(0))
            (low, high), (under, over) = (np.take_along_axis(x, ends, 0) for x in (logs, misses))
        return np.asarray(np.exp(low + (high - low) * under / (under - over)) / self._lumps)
