"""A threshold for each asset: any kind of threshold, with options that differ over a fleet."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from types import UnionType
from typing import Annotated, Any, Self, Union, cast, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array, common_shape
from wearcast.core.errors import InputError, OptionError, count, listing
from wearcast.data.paths import Paths
from wearcast.interfaces.threshold import Threshold

Indices = NDArray[np.intp]
#: The members that are asked for the direction, which is one for the whole fleet.
_VOTERS = 64


class FleetThreshold(Threshold):
    """A threshold for each asset. Arguments broadcast against the assets, as in scipy.stats."""

    #: The distinct thresholds, and for each asset the index of its own.
    members: Any
    which: Any
    #: Each asset's position by its name, once the names are known.
    places: Any = None
    #: The members' failure levels, if all are certain.
    levels: Any = None

    __eq__, __hash__ = object.__eq__, object.__hash__

    @classmethod
    def of(
        cls, members: Sequence[Threshold], which: Indices, assets: Sequence[Any] | None = None
    ) -> Self:
        """Asset i has `members[which[i]]`."""
        exact = [member.exact_level for member in members]
        fleet = cls.model_construct(
            direction=members[0].direction,
            members=tuple(members),
            which=which,
            places=None if assets is None else {str(name): i for i, name in enumerate(assets)},
            levels=None if None in exact else np.array(exact),
        )
        return cast(Self, fleet)

    def __repr__(self) -> str:
        return f"<{self.name} threshold for each of {count(self.which.size, 'asset')}>"

    __str__ = __repr__

    @property
    def name(self) -> str:  # type: ignore[override]
        return str(self.members[0].name)

    def cdf(self, level: Any) -> Array:
        if self.levels is not None:
            return np.asarray(np.asarray(level) >= self.levels[self.which], dtype=np.float64)
        return self._each(lambda member, x: member.cdf(x), level)

    def sf(self, level: Any) -> Array:
        if self.levels is not None:
            return 1 - self.cdf(level)
        return self._each(lambda member, x: member.sf(x), level)

    def ppf(self, probability: Any) -> Array:
        if self.levels is not None:
            return np.asarray(self.levels[self.which] + np.zeros(np.shape(probability)))
        return self._each(lambda member, p: member.ppf(p), probability)

    def isf(self, probability: Any) -> Array:
        if self.levels is not None:
            return self.ppf(probability)
        return self._each(lambda member, p: member.isf(p), probability)

    def ahead(self, level: Array) -> Array:
        if self.levels is not None:
            return np.asarray(self.sign * (self.levels[self.which] - level) > 0, dtype=np.float64)
        return self._each(lambda member, x: member.ahead(x), level)

    @property
    def exact_level(self) -> float | None:
        """Refuses, so that code written for one threshold cannot mistake the assets' axis."""
        raise InputError("this takes one threshold, not one for each asset. Give single values")

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(text for member in self.members for text in member.warnings))

    def assess(self, level: Any) -> dict[str, Any]:
        """As for one threshold, with an array for each figure."""
        which, levels = np.broadcast_arrays(self.which, level)
        pairs = zip(which.ravel().tolist(), levels.ravel().tolist(), strict=True)
        rows = [self.members[i].assess(own) for i, own in pairs]
        return {name: np.reshape([row[name] for row in rows], which.shape) for name in rows[0]}

    def replace(self, **changes: Any) -> Self:
        members = [member.replace(**changes) for member in self.members]
        return self.of(members, self.which, self.places and list(self.places))

    def as_table(self) -> dict[str, Any]:
        tables = [member.as_table() for member in self.members]
        return {
            key: value
            if all(table.get(key) == value for table in tables)
            else [tables[i].get(key) for i in self.which.ravel().tolist()]
            for key, value in tables[0].items()
        }

    def facing(self, paths: Paths) -> Self:
        """The thresholds of these assets, in their order, with the direction settled."""
        if self.places is None and self.which.shape != (len(paths.assets),):
            raise OptionError(
                "threshold",
                f"has {count(self.which.size, 'value')} for {count(len(paths.assets), 'asset')}. "
                "Give one for each of paths.assets, or a dict by the assets' names",
            )
        names, which = [str(name) for name in paths.assets], self.which
        if self.places is not None:
            if lacking := [repr(name) for name in names if name not in self.places]:
                raise OptionError("threshold", f"has no value for {listing(lacking)}")
            which = which[[self.places[name] for name in names]]
        used, which = np.unique(which, return_inverse=True)
        fleet = self.of([self.members[i] for i in used], which, names)
        direction = fleet._vote(paths)
        return fleet if self.direction else fleet.replace(direction=direction)

    def _vote(self, paths: Paths) -> str:
        """Each member also checks its own assets' readings, as it would alone."""
        sizes = np.bincount(self.which, paths.counts > 0)
        votes = {"rising": 0.0, "falling": 0.0}
        for i in np.argsort(-sizes, kind="stable")[: min(_VOTERS, np.count_nonzero(sizes))]:
            try:
                faced = self.members[i].facing(paths.select(self.which[paths.owner] == i))
                votes[faced.direction] += sizes[i]
            except OptionError as error:
                if error.key != "threshold.direction":
                    raise
        if self.direction is None and votes["rising"] == votes["falling"]:
            raise OptionError(
                "threshold.direction",
                "the first readings do not show whether the levels rise or fall to their "
                "thresholds. Give 'rising' or 'falling'",
            )
        return max(votes, key=votes.__getitem__)

    def _each(self, function: Callable[[Threshold, Array], Array], argument: Any) -> Array:
        shape = common_shape(argument=np.shape(argument), threshold=self.which.shape)
        flat = np.broadcast_to(np.asarray(argument, dtype=np.float64), shape).ravel()
        result = np.empty(flat.size)
        for member, places in by_member(self, shape):
            result[places] = function(member, flat[places])
        return result.reshape(shape)


def members_of(threshold: Threshold) -> Sequence[Threshold]:
    """The distinct single thresholds."""
    return threshold.members if isinstance(threshold, FleetThreshold) else (threshold,)


def one_by_one(threshold: Threshold, assets: int) -> list[Threshold]:
    """Each asset's single threshold."""
    if not isinstance(threshold, FleetThreshold):
        return [threshold] * assets
    return [threshold.members[i] for i in threshold.which.tolist()]


def shape_of(threshold: Threshold) -> tuple[int, ...]:
    """The shape of the assets that have thresholds of their own; () for a single threshold."""
    return threshold.which.shape if isinstance(threshold, FleetThreshold) else ()


def by_member(fleet: FleetThreshold, shape: tuple[int, ...]) -> Iterator[tuple[Threshold, Indices]]:
    """Each member, with its places in a flattened array of this shape."""
    which = np.broadcast_to(fleet.which, shape).ravel()
    groups = np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1])
    return ((fleet.members[i], places) for i, places in enumerate(groups) if len(places))


def exact_levels(threshold: Threshold) -> float | Array | None:
    """`exact_level`, or an array of them for a fleet; None if any is uncertain."""
    if not isinstance(threshold, FleetThreshold):
        return threshold.exact_level
    return None if threshold.levels is None else np.asarray(threshold.levels[threshold.which])


def assessed(threshold: Threshold, levels: Array) -> dict[str, Array]:
    """`Threshold.assess`, for an array of assets."""
    if not isinstance(threshold, FleetThreshold):
        threshold = FleetThreshold.of([threshold], np.zeros(levels.shape, np.intp))
    return threshold.assess(levels)


def in_rows(threshold: Threshold, assets: slice | None = None) -> Threshold:
    """The threshold for arrays of shape (assets, draws), of all assets or of a slice of them."""
    if not isinstance(threshold, FleetThreshold):
        return threshold
    return threshold.model_copy(update={"which": threshold.which[assets or slice(None)][..., None]})


def for_each_asset(
    kind: type[Threshold], options: Mapping[str, Any], shown: Sequence[str] = ()
) -> Threshold:
    """A threshold whose options may hold a value for each asset: in order, or by their names.

    `shown` names the assets in a message, where the values come in order.
    """
    varied: dict[tuple[str, str | None], Any] = {}
    for key, value in options.items():
        field = kind.model_fields.get(key)
        if field and not _holds_several(field.annotation) and _is_several(value):
            varied[key, None] = value
        elif field and isinstance(value, Mapping):
            varied |= {(key, inner): one for inner, one in value.items() if _is_several(one)}
    if not varied:
        return kind(**options)
    if ("direction", None) in varied:
        raise OptionError("direction", "must be the same for all assets")
    assets = next((list(value) for value in varied.values() if isinstance(value, Mapping)), None)
    columns = {key: _in_order(key[0], value, assets) for key, value in varied.items()}
    shape = common_shape(**{inner or key: each.shape for (key, inner), each in columns.items()})
    rows = zip(*(np.broadcast_to(c, shape).ravel().tolist() for c in columns.values()), strict=True)
    shared, members, which = dict(options), list[Threshold](), list[int]()
    known: dict[tuple[Any, ...], int] = {}
    read: dict[tuple[str, Any], Any] = {}  # text such as "24 in" is read once
    for i, row in enumerate(rows):
        if row not in known:
            known[row], own = len(members), dict(shared)
            for (key, inner), value in zip(columns, row, strict=True):
                own[key] = (
                    read.get((key, value), value) if inner is None else {**own[key], inner: value}
                )
            try:
                members.append(kind(**own))
            except OptionError as error:
                whose = (
                    f"asset {named[i]!r}"
                    if (named := assets or shown)
                    else f"the asset at index {i}"
                )
                raise OptionError(error.key, f"{error.problem}, for {whose}") from None
            shared |= {key: getattr(members[0], key) for key in shared if len(members) == 1}
            for (key, _), value in zip(columns, row, strict=True):
                read[key, value] = getattr(members[-1], key)
        which.append(known[row])
    return FleetThreshold.of(members, np.reshape(which, shape), assets)


def _in_order(key: str, values: Any, assets: list[Any] | None) -> NDArray[Any]:
    if assets is not None and (not isinstance(values, Mapping) or set(values) != set(assets)):
        raise OptionError(key, "must name the same assets as the other options that vary")
    column = np.array(values if assets is None else [values[name] for name in assets], dtype=object)
    if not column.size or any(_is_several(value) for value in column.flat):
        raise OptionError(key, "should be one value, or one for each asset")
    return column


def _is_several(value: Any) -> bool:
    return isinstance(value, Mapping | list | tuple) or getattr(value, "ndim", 0) > 0


def _holds_several(annotation: Any) -> bool:
    """Whether an option takes more than a plain number or word, even for one asset."""
    origin = get_origin(annotation)
    if origin in (Union, UnionType):
        return any(map(_holds_several, get_args(annotation)))
    if origin is Annotated:
        return _holds_several(get_args(annotation)[0])
    kind = origin or annotation
    return isinstance(kind, type) and not issubclass(kind, float | int | str | type(None))
