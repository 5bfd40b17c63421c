"""How a rule asks a study's plan for a file, a setting or a size."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from operator import getitem
from typing import Any

from pdbio.workflow.plans._plan import Plan


@dataclass(frozen=True)
class Unwatched:
    """An argument whose change reruns nothing."""

    source: Any


def ask(plan: Plan | None, source: Any, wildcards: Mapping[str, Any]) -> Any:
    """`source` is a constant, a plan's method or property, or a function of a plan. It gets the wildcards it names.

    The study's own plan answers, also where the rule names the method of a base class.
    """
    if isinstance(source, property | cached_property):
        return getattr(plan, (source.fget if isinstance(source, property) else source.func).__name__)  # type: ignore[union-attr]
    if not callable(source):
        return source
    if _parameters(source)[0] == "self":
        source = getattr(type(plan), source.__name__)
    names = _parameters(source)[1:]
    return source(plan, **{name: value for name, value in wildcards.items() if name in names or "wildcards" in names})


@cache
def _parameters(function: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(function).parameters)


def setting(path: str) -> Callable[[Plan], Any]:
    """A study's setting, such as `episodes.merge_gap_s`."""
    return lambda plan: reduce(getitem, path.split("."), plan.settings)


def wildcard(name: str, kind: Callable[[str], Any] = str) -> Callable[..., Any]:
    return lambda plan, **wildcards: kind(wildcards[name])
