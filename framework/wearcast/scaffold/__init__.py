"""Writes a small installable package with one working plugin, for its author to change."""

import re
from pathlib import Path
from string import Template

from wearcast.core.errors import InputError, OptionError, suggest
from wearcast.interfaces.plugin import INTERFACE_VERSION, NAME
from wearcast.registry.hookspecs import INTERFACES
from wearcast.registry.registry import current_registry
from wearcast.store.files import write_new
from wearcast.store.folder import check_folder

_HERE = Path(__file__).parent
_USE = (
    'A study uses it with `model = "{name}"`, and a program with `wc.{interface}("{name}", ...)`.'
)
_OTHER_USES = {
    "trend": 'A degradation model follows it with the option `trend = "{name}"`.',
    "study": 'A study file asks for it with `kind = "{name}"`.',
}


def new_package(folder: Path, interface: str, name: str) -> list[Path]:
    """Write the package into a folder that is new or empty, and give its files."""
    if interface not in INTERFACES:
        raise OptionError(
            "--interface",
            f"there is no template for {interface!r}. {suggest(interface, INTERFACES)}",
        )
    if not re.fullmatch(NAME, name) or len(name) > 40:
        raise OptionError(
            "--name",
            f"must be a few lower-case words joined by hyphens, as in my-bend, not {name!r:.60}",
        )
    for entry in current_registry().entries(interface):
        if entry.plugin.name == name:
            raise OptionError("--name", f"{name!r} is taken by a plugin from {entry.provider!r}")
    module = f"wearcast_{name.replace('-', '_')}"
    if module in ("wearcast_plugins", "wearcast_kernels"):
        raise OptionError("--name", f"{name!r} would hide a package of wearcast's own")
    if folder.is_dir() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise InputError(f"{folder} is not empty: choose a new folder")
    words = {
        "name": name,
        "module": module,
        "Class": f"{'Model' if name[0].isdigit() else ''}{name.title().replace('-', '')}",
        "interface": interface,
        "hook": INTERFACES[interface][1],
        "version": INTERFACE_VERSION,
        "use": _OTHER_USES.get(interface, _USE).format(name=name, interface=interface),
    }
    parts = {
        f"src/{module}/__init__.py": [interface, "hook"],
        f"tests/test_{module}.py": ["test", f"test-{interface}"],
        "pyproject.toml": ["pyproject"],
        "README.md": ["readme"],
    }
    files = {}
    for place, names in parts.items():
        check_folder((folder / place).parent)
        text = "\n\n".join((_HERE / f"{part}.in").read_text("utf-8") for part in names)
        files[folder / place] = Template(text).substitute(words).encode()
    write_new(files)
    return list(files)
