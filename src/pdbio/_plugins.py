"""Users' own models and formats: where each lies, and how it is loaded."""

import importlib
import importlib.util
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from pdbio.errors import InputError

PREFIX = "plugin:"  # in place of a module's name, for a learner or a reader
ENTRY_POINTS = "pdbio.plugins"
ADAPTERS = {
    "reader": "pdbio.formats.sensors._plugged.PluggedFormat",
    "learner": "pdbio.learning._plugged.PluggedLearner",
}
_known: dict[str, "Plugin"] = {}


@dataclass(frozen=True)
class Plugin:
    """`root` is the file, or the folder of the top-level package that holds the module."""

    name: str
    module: str
    root: str


def in_file(path: Path) -> Plugin:
    if not path.is_file():
        raise InputError(f"plugins: {path}: no such file")
    if not re.fullmatch(r"[a-z][a-z0-9_]*\.py", path.name):
        raise InputError(f"plugins: {path}: needs a name of small letters, digits and _, which ends in .py")
    return Plugin(path.stem, f"pdbio_plugin_{path.stem}", str(path.absolute()))


def use(plugins: Iterable[Plugin]) -> None:
    _known.clear()
    for plugin in plugins:
        if _known.setdefault(plugin.name, plugin) != plugin:
            raise InputError(f"plugins: {plugin.root} and {_known[plugin.name].root} have the same name")


def find(name: str) -> Plugin | None:
    """A file of the configuration, or else an installed entry point. Nothing of it is run."""
    if name in _known or name not in _installed():
        return _known.get(name)
    spec = importlib.util.find_spec(_installed()[name].partition(".")[0])
    if spec is None or spec.origin is None:
        raise InputError(f"plugin {name}: its entry point names {_installed()[name]}, which is no installed module")
    root = Path(spec.origin)
    return Plugin(name, _installed()[name], str(root.parent if spec.submodule_search_locations else root))


def require(name: str) -> Plugin:
    if (plugin := find(name)) is None:
        raise InputError(f"needs the plugin {name}; name its file under plugins, or install it")
    return plugin


def load(name: str) -> ModuleType:
    plugin = require(name)
    top, root = plugin.module.partition(".")[0], Path(plugin.root)
    origin = root / "__init__.py" if root.is_dir() else root
    if getattr(sys.modules.get(top), "__file__", None) != str(origin):
        # By its place, so that it needs no installing in a conda environment or an image.
        spec = importlib.util.spec_from_file_location(top, origin)
        assert spec is not None
        assert spec.loader is not None
        sys.modules[top] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[top])
        except Exception as error:
            del sys.modules[top]
            raise InputError(f"{origin}: cannot be imported: {error!r}") from error
    return importlib.import_module(plugin.module)


def imported(role: str, name: str) -> Any:
    """The `reader` or `learner` of this name: one of pdbio's modules, or an adapter around a plugin."""
    if not name.startswith(PREFIX):
        return importlib.import_module(name)
    module, _, adapter = ADAPTERS[role].rpartition(".")
    return getattr(importlib.import_module(module), adapter)(name.removeprefix(PREFIX))


@cache
def _installed() -> dict[str, str]:
    from importlib import metadata  # few studies need it

    return {one.name: one.module for one in metadata.entry_points(group=ENTRY_POINTS)}
