"""The distribution of a remaining life, for one asset or an array of them."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array, Number, as_floats, common_shape
from wearcast.core.errors import InputError
from wearcast.life import numerics, views
from wearcast.life.habits import Habits, as_probabilities
from wearcast.life.indexing import Index, among, located, picked

#: Below this, 1 - probability has lost more digits than a quantile can spare.
_FAR_TAIL = 1e-6


class Lifetime(Habits):
    """Times count from now. An argument broadcasts against `shape`, as in scipy.stats.

    A life may be zero (the asset has failed) or infinite (it may never fail). `cdf(inf)` is the
    probability that it ever fails.

    `life["A-1"]` is the life of the asset of that name, and `life[0]` that of the first. Names are
    always text and a number is always a position, as in `life.median()[0]`: the asset that a file
    calls 7 is `life["7"]`. Slices, lists and masks pick several assets.

    A subclass gives `_cdf`, and overrides any other underscored method for which it knows better
    than the numerical default. These get valid float arrays that broadcast against `shape`, with
    times from 0 to infinity inclusive and probabilities strictly between 0 and 1.

    Attributes:
        shape: That of the array of assets; `()` for one life.
        assets: The assets' names in order, for a forecast or a part of one; otherwise None.
        time_unit: The unit of its times, if that is known.
        warnings: What limits the trust that it deserves.
    """

    assets: tuple[str, ...] | None = None
    time_unit: str | None = None
    #: Whether each value is itself an integral over other lives, and so is costly.
    _by_quadrature = False
    #: A rough guess at the life, from which the search for a quantile of a mixture starts.
    _guess: Number = 1.0
    #: The function and the tables from which `elementwise` made this life.
    _made_from: "tuple[Callable[..., Lifetime], tuple[Any, ...]] | None" = None
    _places_by_name: tuple[Any, dict[str, int]] = (None, {})

    def __init__(self, shape: tuple[int, ...], warnings: Iterable[str] = ()) -> None:
        """Start a distribution of remaining life.

        Args:
            shape: That of the array of assets; `()` for one asset.
            warnings: Sentences that travel with the life.
        """
        self.shape = shape
        self.warnings = tuple(warnings)

    def __repr__(self) -> str:
        if not self.shape and isinstance(self.assets, tuple):
            return f"<Lifetime of asset {self.assets[0]!r}>"
        return f"<Lifetime of shape {self.shape}>"

    def __getitem__(self, key: Any) -> "Lifetime":
        """The lives of some assets, with their names, the unit and the warnings.

        Args:
            key: A name, a position, a list of either, a slice, or a mask.
        """
        index = located(key, self.shape, self._named_places)
        part = self._of_assets(index)
        part.warnings = self.warnings
        if isinstance(self.assets, tuple) and len(index) == 1 and index[0].ndim < 2:
            return labelled(part, tuple(self.assets[i] for i in index[0].flat), self.time_unit)
        return labelled(part, None, self.time_unit)

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("the life of a single asset has no length")
        return self.shape[0]

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self._named_places()

    # Despite its length, a life is true and is one object to NumPy. Loops go by `__getitem__`, so
    # that code which tells one life from a list of them by `Iterable` still can.
    def __bool__(self) -> bool:
        return True

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        whole = np.empty((), dtype=object)
        whole[()] = self
        return whole

    if TYPE_CHECKING:

        def __iter__(self) -> Iterator["Lifetime"]: ...

    def __getstate__(self) -> Any:
        """Without `_made_from`, which may hold a process that cannot be pickled."""
        state: Any = super().__getstate__()
        if isinstance(state, tuple):  # a subclass has slots
            return {**state[0], "_made_from": None}, state[1]
        return {**(state or {}), "_made_from": None}

    def cdf(self, time: Any) -> Array:
        """The probability of failure within `time`.

        Args:
            time: From now, in the time unit of the readings: a number or an array.
        """
        return self._at(self._cdf, time, before=0)

    def sf(self, time: Any) -> Array:
        """The probability of lasting beyond `time`.

        Args:
            time: From now, in the time unit of the readings: a number or an array.
        """
        return self._at(self._sf, time, before=1)

    def pdf(self, time: Any) -> Array:
        """The density of the time of failure.

        Args:
            time: From now, in the time unit of the readings. The result is per that unit.
        """
        return self._at(self._pdf, time, before=0)

    def hazard(self, time: Any) -> Array:
        """The rate of failure at `time`, given survival until then.

        Args:
            time: From now, in the time unit of the readings. The result is per that unit.
        """
        return self._at(self._hazard, time, before=0)

    def ppf(self, probability: Any) -> Array:
        """The time by which the asset has failed with this probability; infinite if never.

        Args:
            probability: From 0 to 1: a number, or an array that broadcasts against `shape`.
        """
        asked = as_probabilities(probability, "probability")
        shape = common_shape(probability=asked.shape, assets=self.shape)
        edge = (asked == 0) | (asked == 1)
        if not edge.any():
            return _shaped(self._ppf(asked), shape)
        working = self._sf(np.zeros(()))
        latest = np.where(working > 0, np.inf, 0.0)
        inner = self._ppf(np.where(edge, 0.5, asked))
        ends = np.where(np.isnan(working), np.nan, np.where(asked == 0, 0.0, latest))
        return _shaped(np.where(edge, ends, inner), shape)

    def isf(self, probability: Any) -> Array:
        """The time beyond which the asset lasts with this probability; the inverse of `sf`.

        Args:
            probability: From 0 to 1: a number, or an array that broadcasts against `shape`.
        """
        asked = as_probabilities(probability, "probability")
        far = (asked > 0) & (asked < _FAR_TAIL)
        time = self.ppf(np.where(far, 0.5, 1 - asked))
        if not far.any():
            return time
        tail = np.where(far, asked, 0.5)
        late = numerics.invert(self._cdf, self._sf, tail, self.shape, upper=True)
        return np.where(far, late, time)[()]

    def quantiles(self, probabilities: Any = (0.05, 0.5, 0.95)) -> Array:
        """Every one of these quantiles for every asset: a row for each asset.

        The shape is `shape`, then that of `probabilities`. `ppf` pairs the two instead.

        Args:
            probabilities: From 0 to 1. The quantiles are in the time unit of the readings.
        """
        asked = as_floats(probabilities, "probabilities")
        found = self.ppf(asked.reshape(-1, *(1,) * len(self.shape)))
        return np.moveaxis(found, 0, -1).reshape(self.shape + asked.shape)[()]

    def given_survival(self, age: Any) -> "Lifetime":
        """The life that is left after `age`, if all that is known is that the asset still works.

        Args:
            age: The time survived, in the time unit of this life.
        """
        return _Surviving(self, as_floats(age, "age", finite=True))

    def mean(self) -> Array:
        """The expected life; infinite if the asset may never fail."""
        return _shaped(self._mean(), self.shape)

    def var(self) -> Array:
        """The variance of the life; infinite if the mean is, or if the upper tail is too heavy."""
        return _shaped(self._variance_of_life(), self.shape)

    def moment(self, order: int) -> Array:
        """The expected value of a power of the life.

        Args:
            order: The power, a whole number from 0.
        """
        if not isinstance(order, int | np.integer) or order < 0:
            raise InputError(f"order must be a whole number from 0, not {order!r:.60}")
        if order > 2:
            return _shaped(self._by_panels().moment(order), self.shape)
        return self.mean() ** order + (self.var() if order == 2 else 0)

    def _repr_html_(self) -> str:
        return views.as_html(self)

    def to_frame(self, probabilities: Any = (0.05, 0.5, 0.95)) -> Any:
        """A pandas DataFrame with a row for each asset, and a column for each quantile.

        Args:
            probabilities: Each from 0 to 1. The columns are named q05, q50 and so on.
        """
        return views.as_frame(self, probabilities)

    def plot(self, ax: Any = None) -> Any:
        """Draw the probability of failure over time, for up to ten assets: the most urgent.

        Args:
            ax: The matplotlib Axes to draw on, which are returned. Left out, a new figure's.
        """
        return views.plot(self, ax)

    @abstractmethod
    def _cdf(self, time: Array) -> Array: ...

    def _sf(self, time: Array) -> Array:
        return 1 - self._cdf(time)

    def _pdf(self, time: Array) -> Array:
        return numerics.density(self._cdf, self._sf, time, self._spread())

    def _hazard(self, time: Array) -> Array:
        return numerics.hazard(self._pdf, self._sf, self._ppf, time)

    def _ppf(self, probability: Array) -> Array:
        return numerics.invert(self._cdf, self._sf, probability, self.shape)

    def _mean(self) -> Array:
        return self._by_panels().moment(1)

    def _variance_of_life(self) -> Array:
        return np.where(np.isinf(self._mean()), np.inf, self._by_panels().variance(self._cdf))

    def _by_panels(self) -> numerics.Panels:
        return numerics.Panels(self._sf, self._ppf, self.shape)

    def _of_assets(self, index: Index) -> "Lifetime":
        """A new life of the assets at `index`. Override it to spare evaluating the others."""
        if self._made_from is None:
            return _Among(self, index)
        make, tables = self._made_from
        return elementwise(make, *(picked(table, self.shape, index) for table in tables))

    def _facts_shown(self) -> dict[str, Any]:
        """What a notebook shows above the quantiles."""
        return {}

    def _named_places(self) -> dict[str, int]:
        if not (isinstance(self.assets, tuple) and self.shape):
            return {}
        if self._places_by_name[0] is not self.assets:
            self._places_by_name = self.assets, {str(name): i for i, name in enumerate(self.assets)}
        return self._places_by_name[1]

    def _spread(self) -> Array:
        """A time over which the distribution changes markedly."""
        ever, at_once = self._cdf(np.full((), np.inf)), self._cdf(np.zeros(()))
        low, high = (
            self._ppf(np.clip(at_once + share * (ever - at_once), 1e-300, 1 - 1e-16))
            for share in (0.25, 0.75)
        )
        known = np.isfinite(high) & (high > low)
        return np.where(known, high, 1.0) - np.where(known, low, 0.0)

    def _at(self, function: Callable[[Array], Array], time: Any, before: float) -> Array:
        times = as_floats(time, "time")
        shape = common_shape(time=times.shape, assets=self.shape)
        if times.size and times.min() < 0:
            values = function(np.maximum(times, 0))
            unknown = np.isnan(self._cdf(np.zeros(())))
            return _shaped(np.where((times < 0) & ~unknown, before, values), shape)
        return _shaped(function(times), shape)


def _shaped(values: Array, shape: tuple[int, ...]) -> Array:
    values = np.asarray(values, dtype=np.float64)
    return (values if values.shape == shape else np.broadcast_to(values, shape).copy())[()]


def labelled(life: Lifetime, assets: tuple[str, ...] | None, time_unit: str | None) -> Lifetime:
    """Give a life its names and unit, unless its class has a use of its own for those words."""
    for name, value, kind in (("assets", assets, tuple), ("time_unit", time_unit, str)):
        if isinstance(getattr(life, name), kind | None):
            vars(life)[name] = value
    return life


def elementwise(make: Callable[..., Lifetime], *tables: Any) -> Lifetime:
    """`make(*tables)`, where each asset's life follows from its own entries alone.

    A part of that life is then made from a part of the tables, whatever its class.
    """
    life = make(*tables)
    if life.shape == np.broadcast_shapes(*map(np.shape, tables)):
        vars(life)["_made_from"] = make, tables
    return life


def part_of(life: Lifetime, index: Index) -> Lifetime:
    """The chosen assets of a life that broadcasts against the shape which `index` is for."""
    if not life.shape:
        return life
    axes = zip(index[len(index) - len(life.shape) :], life.shape, strict=True)
    return life._of_assets(tuple(np.asarray(axis * (length > 1)) for axis, length in axes))


class _Among(Lifetime):
    """Some assets of a life that can only be evaluated whole."""

    def __init__(self, life: Lifetime, index: Index) -> None:
        super().__init__(index[0].shape)
        self._life, self._index, self._by_quadrature = life, index, life._by_quadrature

    def _of_assets(self, index: Index) -> Lifetime:
        return _Among(self._life, tuple(np.asarray(axis[index]) for axis in self._index))

    def _cdf(self, time: Array) -> Array:
        return self._chosen(self._life.cdf, time)

    def _sf(self, time: Array) -> Array:
        return self._chosen(self._life.sf, time)

    def _pdf(self, time: Array) -> Array:
        return self._chosen(self._life.pdf, time)

    def _hazard(self, time: Array) -> Array:
        return self._chosen(self._life.hazard, time)

    def _ppf(self, probability: Array) -> Array:
        return self._chosen(self._life.ppf, probability)

    def _mean(self) -> Array:
        return picked(self._life.mean(), self._life.shape, self._index)

    def _variance_of_life(self) -> Array:
        return picked(self._life.var(), self._life.shape, self._index)

    def _chosen(self, function: Callable[[Array], Array], argument: Array) -> Array:
        return among(function, self._life.shape, self._index, argument)


class _Surviving(Lifetime):
    def __init__(self, life: Lifetime, age: Array) -> None:
        super().__init__(common_shape(age=age.shape, assets=life.shape), life.warnings)
        if (age < 0).any():
            raise InputError(f"age cannot be negative, as {age.min():g} is")
        self._life, self._age = life, age.copy()
        self._failed, self._working = life.cdf(age), life.sf(age)
        if (lost := self._working < 1e-290).any():
            oldest = np.broadcast_to(age, self.shape)[lost].min()
            raise InputError(f"under this life, no asset survives to an age of {oldest:g}")
        labelled(self, life.assets if self.shape == life.shape else None, life.time_unit)

    def _of_assets(self, index: Index) -> Lifetime:
        return _Surviving(part_of(self._life, index), picked(self._age, self.shape, index))

    def _cdf(self, time: Array) -> Array:
        # The difference of the smaller tail keeps its digits.
        early = self._life.cdf(self._age + time) - self._failed
        if (late := self._failed > 0.5).any():
            early = np.where(late, self._working - self._life.sf(self._age + time), early)
        return np.asarray(np.clip(early / self._working, 0, 1))

    def _sf(self, time: Array) -> Array:
        return np.minimum(self._life.sf(self._age + time) / self._working, 1)

    def _pdf(self, time: Array) -> Array:
        return self._life.pdf(self._age + time) / self._working

    def _hazard(self, time: Array) -> Array:
        return self._life.hazard(self._age + time)


class Never(Lifetime):
    """The life of assets that move away from their threshold: zero where `failed`, else endless."""

    def __init__(self, failed: NDArray[np.bool_], warnings: Iterable[str] = ()) -> None:
        super().__init__(np.shape(failed), warnings)
        self._failed = failed

    def _of_assets(self, index: Index) -> Lifetime:
        return Never(picked(self._failed, self.shape, index))

    def _cdf(self, time: Array) -> Array:
        return np.where(self._failed, 1.0, np.zeros_like(time))

    def _pdf(self, time: Array) -> Array:
        return np.zeros_like(time)

    def _ppf(self, probability: Array) -> Array:
        return np.where(self._failed, np.zeros_like(probability), np.inf)
