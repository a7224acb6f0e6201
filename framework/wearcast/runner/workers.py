"""Pieces of a run on an executor: they see the run's plugins there, or say which one is missing."""

import contextlib
import functools
import pickle
import pkgutil
from collections.abc import Callable, Collection
from concurrent.futures import Executor, Future
from importlib import metadata
from typing import Any, NamedTuple

from wearcast.core.errors import PluginError
from wearcast.core.work import Supervisor
from wearcast.interfaces.plugin import Plugin
from wearcast.registry.hookspecs import MODEL_INTERFACES
from wearcast.registry.registry import Entry, Registry, every_entry

_ADVICE = "Install the same wearcast and plugins on every worker"


class _Offer(NamedTuple):
    """A plugin of the run's registry, as another process can look for it."""

    interface: str
    name: str
    location: str
    provider: str
    version: str
    needed: bool

    @classmethod
    def of(cls, entry: Entry, needed: Collection[type[Plugin]]) -> "_Offer":
        plugin = entry.plugin
        named = plugin.interface, plugin.name, f"{plugin.__module__}:{plugin.__qualname__}"
        return cls(*named, entry.provider, entry.version, plugin in needed)

    def fetch(self) -> Entry:
        what = f"the {self.interface} plugin {self.name!r} from {self.provider!r}"
        try:
            plugin = pkgutil.resolve_name(self.location)
        except Exception as error:
            raise PluginError(f"a worker lacks {what} ({error}). {_ADVICE}") from None
        if self.version and (here := _version(self.provider)) not in (None, self.version):
            raise PluginError(
                f"a worker has {what} in version {here}, and this run uses {self.version}. "
                f"{_ADVICE}"
            )
        return Entry(plugin, self.provider, self.version)


class Workers(Executor):
    """`executor`, with `registry` active in each piece. A worker must have the `needed` plugins."""

    def __init__(
        self, executor: Executor, registry: Registry, needed: Collection[type[Plugin]]
    ) -> None:
        self._executor, self._registry = executor, registry
        self._offers = tuple(_Offer.of(entry, needed) for entry in every_entry(registry))

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        call = functools.partial(function, *args, **kwargs)
        return self._executor.submit(wearcast_piece, _Piece(call, self._registry, self._offers))


def wearcast_piece(piece: Callable[[], Any]) -> Any:
    """Do one piece. A cluster's dashboard shows this function's name."""
    # A forked worker inherits the run's supervisor, and would wait for ever on its executor.
    with Supervisor().active():
        return piece()


class _Piece:
    """A thread calls it as it is. To another process it travels sealed, to be opened by our code:
    an executor that fails to unpickle a task breaks down, or blames its own machinery.
    """

    def __init__(
        self, call: Callable[[], Any], registry: Registry, offers: tuple[_Offer, ...]
    ) -> None:
        self._call, self._registry, self._offers = call, registry, offers

    def __call__(self) -> Any:
        with self._registry.active():
            return self._call()

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            sealed = pickle.dumps(self._call, pickle.HIGHEST_PROTOCOL)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            return functools.partial, (_refuse, str(error))
        return functools.partial, (_open, sealed, self._offers, _version("wearcast"))


def _refuse(cause: str) -> None:
    raise PluginError(
        f"the work cannot be sent to a worker: {cause}. A plugin and what it returns must pickle, "
        "and be defined in a module that the workers can import"
    )


def _open(sealed: bytes, offers: tuple[_Offer, ...], version: str) -> Any:
    if (here := _version("wearcast")) != version:
        raise PluginError(f"a worker has wearcast {here}, and this run uses {version}. {_ADVICE}")
    with _Mirror(offers).active():
        try:
            call = pickle.loads(sealed)
        except (ImportError, AttributeError) as error:
            raise PluginError(f"a worker lacks a plugin of this run: {error}. {_ADVICE}") from None
        return call()


class _Mirror(Registry):
    """The run's registry in another process, which imports each plugin as it is asked for."""

    def __init__(self, offers: tuple[_Offer, ...]) -> None:
        super().__init__(installed=False)
        self._offers = offers
        for offer in offers:
            if offer.needed:
                offer.fetch()

    def entries(self, interface: str | None = None) -> list[Entry]:
        wanted = [interface] if interface else MODEL_INTERFACES
        return [offer.fetch() for offer in self._offers if offer.interface in wanted]

    def find(self, interface: str, name: str) -> Entry:
        for offer in self._offers:
            if (offer.interface, offer.name) == (interface, name):
                return offer.fetch()
        return super().find(interface, name)


@functools.cache
def _version(package: str) -> str | None:
    with contextlib.suppress(metadata.PackageNotFoundError, ValueError):
        return metadata.version(package)
    return None
