"""Finds plugins through pluggy, and builds them by name."""

import contextlib
import inspect
import logging
import threading
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from importlib import metadata
from typing import Any, TypeVar

import pluggy

from wearcast.core.errors import InputError, PluginError, suggest
from wearcast.interfaces.plugin import INTERFACE_VERSION, Plugin
from wearcast.registry import hookspecs
from wearcast.registry.hookspecs import BUNDLED, INTERFACES, MODEL_INTERFACES

_log = logging.getLogger("wearcast.plugins")
Kind = TypeVar("Kind", bound=type[Plugin])


@dataclass(frozen=True)
class Entry:
    """A plugin class, and the package that provides it."""

    plugin: type[Plugin]
    provider: str
    version: str


class Registry:
    """The plugins that can be asked for by name.

    A package that fails to load is listed in `problems`, and the rest still work.

    Args:
        installed: Whether to find installed packages, through the `wearcast` entry-point group. If
            false, only wearcast's own trends and kinds of study are found.
    """

    def __init__(self, *, installed: bool = True) -> None:
        self._manager = pluggy.PluginManager("wearcast")
        self._manager.add_hookspecs(hookspecs)
        self._installed = installed
        points = metadata.entry_points(group="wearcast") if installed else _own_entry_points()
        self._pending = list(points)
        self._entries: dict[str, dict[str, list[Entry]]] = {name: {} for name in INTERFACES}
        # A hook is first called when its interface is needed, so that a host loads no more.
        self._unasked: dict[str, list[tuple[object, str, str]]] = {name: [] for name in INTERFACES}
        self._broken: list[str] = []
        self._lock = threading.RLock()

    @staticmethod
    def current() -> "Registry":
        """The registry in which names are looked up here."""
        return current_registry()

    def add_provider(self, hooks: object, provider: str, version: str = "") -> None:
        """Take plugins from a module or an object that implements some of the hooks.

        Args:
            hooks: The module or object, whose functions are marked with `hookimpl`.
            provider: Its name, for messages and for the record of a run.
            version: Its version, for the record of a run.
        """
        with self._lock:
            try:
                if self._manager.register(hooks) is None:
                    return
            except Exception as error:
                self._report(provider, error)
                return
            hook_names = [hook for _, hook in INTERFACES.values()]
            for caller in self._manager.get_hookcallers(hooks) or []:
                if caller.name not in hook_names:
                    hint = suggest(caller.name, hook_names)
                    self._report(provider, f"there is no hook {caller.name!r}. {hint}")
            for providers in self._unasked.values():
                providers.append((hooks, provider, version))

    def register(self, plugin: Kind) -> Kind:
        """Add a class that no package offers. It replaces its own earlier definition alone.

        Args:
            plugin: The class, which is also returned.
        """
        if not (inspect.isclass(plugin) and issubclass(plugin, _BASES)):
            bases = ", ".join(base.__name__ for base in _BASES)
            raise PluginError(f"{plugin!r:.60} is not a plugin: derive a class from one of {bases}")
        if fault := _fault(plugin, INTERFACES[plugin.interface][0]):
            raise PluginError(fault)
        entry = Entry(plugin, plugin.__module__, "")
        with self._lock:
            names = self._of(plugin.interface)
            rivals = [c for c in names.get(plugin.name, []) if _origin(c.plugin) != _origin(plugin)]
            if rivals:
                raise PluginError(_clash([*rivals, entry]))
            names[plugin.name] = [entry]
        return plugin

    def entries(self, interface: str | None = None) -> list[Entry]:
        """The plugins of one interface, by name; left out, of all but trends and studies.

        Args:
            interface: Such as "degradation", "threshold", "erosion", "policy" or "indicator".

        Returns:
            Entries, each with the `plugin` class, its `provider` and that one's `version`.
        """
        return [
            entry
            for kind in ([interface] if interface else MODEL_INTERFACES)
            for _, claims in sorted(self._of(kind).items())
            for entry in claims
        ]

    @property
    def problems(self) -> list[str]:
        """A sentence for each provider or plugin that is broken, and each name claimed twice."""
        every = [claims for interface in INTERFACES for claims in self._of(interface).values()]
        return self._broken + [_clash(claims) for claims in every if len(claims) > 1]

    def find(self, interface: str, name: str) -> Entry:
        """The one plugin of this name.

        Args:
            interface: Such as "degradation".
            name: The plugin's name, such as "gamma".
        """
        known = self._of(interface)
        claims = known.get(name, []) if isinstance(name, str) else []
        if len(claims) > 1:
            raise PluginError(_clash(claims))
        if not claims:
            message = f"there is no {interface} plugin named {name!r}. {suggest(name, known)}"
            raise InputError(" ".join([message, *self._broken]))
        return claims[0]

    def create(self, interface: str, name: str, /, **options: Any) -> Plugin:
        """The named plugin, with these options.

        Args:
            interface: Such as "degradation".
            name: The plugin's name, such as "gamma".
            **options: Its options.
        """
        with self.active():
            return self.find(interface, name).plugin(**options)

    @contextlib.contextmanager
    def active(self) -> Iterator["Registry"]:
        """Within this block, and in this thread or task alone, names are looked up here."""
        token = _active.set(self)
        try:
            yield self
        finally:
            _active.reset(token)

    def _of(self, interface: str) -> dict[str, list[Entry]]:
        if interface not in INTERFACES:
            hint = suggest(interface, INTERFACES)
            raise InputError(f"there is no interface named {interface!r}. {hint}")
        with self._lock:
            self._load()
            while self._unasked[interface]:
                self._collect(interface, *self._unasked[interface].pop(0))
            return self._entries[interface]

    def _load(self) -> None:
        while self._pending:
            point = self._pending.pop(0)
            provider = point.dist.name if point.dist else point.name
            try:
                hooks = point.load() if self._installed else _Bundled(point.load())
            except (Exception, SystemExit) as error:
                self._report(provider, error)
            else:
                self.add_provider(hooks, provider, point.dist.version if point.dist else "")

    def _collect(self, interface: str, hooks: object, provider: str, version: str) -> None:
        base, hook = INTERFACES[interface]
        # One provider at a time, so that a fault in one cannot hide the others' answers.
        others = [plugin for plugin in self._manager.get_plugins() if plugin is not hooks]
        try:
            answers = self._manager.subset_hook_caller(hook, others)()
            offered = [plugin for answer in answers for plugin in answer]
        except Exception as error:
            self._report(provider, error)
            return
        if offered:
            _log.debug("%s %s offers %d %s plugins", provider, version, len(offered), interface)
        for plugin in offered:
            if fault := _fault(plugin, base):
                self._report(provider, fault)
                continue
            claims = self._entries[interface].setdefault(plugin.name, [])
            if all(claim.plugin is not plugin for claim in claims):
                claims.append(Entry(plugin, provider, version))

    def _report(self, provider: str, fault: BaseException | str) -> None:
        cause = fault if isinstance(fault, str) else f"{type(fault).__name__}: {fault}"
        end = "" if cause.endswith((".", "?")) else "."
        self._broken.append(f"A plugin from {provider!r} could not be loaded: {cause}{end}")
        traceback = None if isinstance(fault, str) else fault
        _log.debug("%s", self._broken[-1], exc_info=traceback)


def problems_of_a_run(registry: Registry) -> list[str]:
    """As `problems`. Where nothing but wearcast offers plugins, no unused family is loaded."""
    with registry._lock:
        registry._load()
        providers = {provider for some in registry._unasked.values() for _, provider, _ in some}
        if providers - {"wearcast"}:
            return registry.problems
        claims = [claims for names in registry._entries.values() for claims in names.values()]
        return registry._broken + [_clash(rivals) for rivals in claims if len(rivals) > 1]


def every_entry(registry: Registry) -> list[Entry]:
    """The plugins of every interface, trends and kinds of study included."""
    return [entry for interface in INTERFACES for entry in registry.entries(interface)]


def _own_entry_points() -> metadata.EntryPoints:
    return metadata.distribution("wearcast").entry_points.select(group="wearcast")


class _Bundled:
    """The hooks of a provider for its trends and its kinds of study alone."""

    def __init__(self, hooks: object) -> None:
        for interface in BUNDLED:
            hook = INTERFACES[interface][1]
            setattr(self, hook, getattr(hooks, hook))


_BASES = tuple(base for base, _ in INTERFACES.values())


def _origin(plugin: type[Plugin]) -> tuple[str, str]:
    return plugin.__module__, plugin.__qualname__


def _fault(plugin: Any, base: type[Plugin]) -> str | None:
    if not (inspect.isclass(plugin) and issubclass(plugin, base)):
        return f"{plugin!r} is not a subclass of {base.__name__}"
    if not isinstance(getattr(plugin, "name", None), str):
        return f"{plugin.__name__} has no name"
    if plugin.interface_version != INTERFACE_VERSION:
        return (
            f"{plugin.name!r} was written for version {plugin.interface_version} of the plugin "
            f"interfaces, and this wearcast has version {INTERFACE_VERSION}. Install releases of "
            "the two that match"
        )
    if inspect.isabstract(plugin):
        return f"{plugin.__name__} lacks {', '.join(sorted(plugin.__abstractmethods__))}"
    return None


def _clash(claims: list[Entry]) -> str:
    plugin = claims[0].plugin
    providers = " and ".join(f"{c.provider!r} ({c.plugin.__qualname__})" for c in claims)
    return (
        f"The {plugin.interface} plugin {plugin.name!r} is provided by both {providers}. "
        "Uninstall or rename one."
    )


_active: ContextVar[Registry | None] = ContextVar("wearcast_registry", default=None)
_default: list[Registry] = []
_default_lock = threading.Lock()


def current_registry() -> Registry:
    """The active registry, or else the default one, which is made on first use."""
    if (registry := _active.get()) is not None:
        return registry
    with _default_lock:
        if not _default:
            _default.append(Registry())
        return _default[0]


def register(plugin: Kind) -> Kind:
    """Make a class known by its name, without packaging it. It works as a decorator.

    Args:
        plugin: The class, which goes into the current registry and is returned.
    """
    return current_registry().register(plugin)
