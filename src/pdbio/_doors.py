"""A package's door: its `__init__.py` imports what others may use under TYPE_CHECKING, and loads it on first use.

So a dry run imports nothing heavy, and a job only what its step needs.
"""

import ast
import importlib
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType


def lazy_door(package: str, file: str) -> tuple[list[str], Callable[[str], object]]:
    """The `__all__` and `__getattr__` of the package whose `__init__.py` is `file`."""
    (listing,) = (node for node in ast.parse(Path(file).read_bytes()).body if isinstance(node, ast.If))
    origins = {
        alias.asname or alias.name: (line.module or "", alias.name)
        for line in listing.body
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }

    def load(name: str) -> object:
        if name not in origins:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module, attribute = origins[name]
        if module == package:
            found: object = importlib.import_module(f"{package}.{attribute}")
        else:
            found = getattr(importlib.import_module(module), attribute)
        setattr(sys.modules[package], name, found)
        return found

    if shadowed := {name for name, (module, _) in origins.items() if module == f"{package}.{name}"}:
        _keep_from_modules(sys.modules[package], shadowed)
    return sorted(origins), load


def _keep_from_modules(package: ModuleType, names: set[str]) -> None:
    """Python would put a subpackage, once it is imported, in the place of the function of the same name."""

    class Door(ModuleType):
        def __setattr__(self, name: str, value: object) -> None:
            if not (name in names and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

    package.__class__ = Door
