"""Steps by their real names, without the seconds that importing them would add to every dry run."""

import builtins
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from pdbio.workflow._code import home_of


@dataclass(frozen=True)
class Step:
    module: str
    name: str

    def __str__(self) -> str:
        return f"{self.module}:{self.name}"


def _step(module: str, name: str) -> Step:
    if (home := home_of(module, name)) is None:
        raise ImportError(f"cannot import name {name!r} from {module!r}")
    return Step(home, name)


@contextmanager
def step_imports() -> Iterator[None]:
    """Within it, `from pdbio.module import function` gives a Step. Only the job imports the module."""
    real = builtins.__import__

    def deferred(module: str, scope: Any = None, _: Any = None, names: Sequence[str] = (), level: int = 0) -> Any:
        if not (names and module.startswith("pdbio.") and scope and "workflow" in scope):
            return real(module, scope, _, names, level)
        return SimpleNamespace(**{name: _step(module, name) for name in names})

    builtins.__import__ = deferred  # type: ignore[assignment]
    try:
        yield
    finally:
        builtins.__import__ = real
