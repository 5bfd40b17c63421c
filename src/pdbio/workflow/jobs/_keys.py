"""A job's key: all that makes it rerun besides its input files, as lines that a person can compare."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pdbio import _plugins
from pdbio.workflow._code import OWN, code_digests
from pdbio.workflow._outline import digest

CODE, WATCHED = "code ", "watched"
Places = Mapping[str, str]  # from a path to what stands for it, wherever the project lies
_LONGEST_VALUE = 100


class Key(list[str]):
    """Snakemake records each line as a parameter of its own, and so shows only those that changed."""


def key_of(job: Any) -> Key | None:
    """Only pdbio's own jobs have one."""
    return key if isinstance(key := job.params.get("key"), Key) else None


def code_lines(function: str, arguments: Mapping[str, Any]) -> list[str]:
    plugins = plugins_of(arguments)
    named = _by_role(arguments).items()
    modules = [_plugins.ADAPTERS[role] if name.startswith(_plugins.PREFIX) else name for role, name in named]
    roots = (*OWN, *((one.module.partition(".")[0], Path(one.root)) for one in plugins))
    digests = code_digests((function, *modules, *(one.module for one in plugins)), roots)
    return [f"{CODE}{name}={value}" for name, value in digests.items()]


def modules_of(module: str, arguments: Mapping[str, Any]) -> list[str]:
    """Those of pdbio's own that a job starts from."""
    return [module, *(name for name in _by_role(arguments).values() if not name.startswith(_plugins.PREFIX))]


def plugins_of(arguments: Mapping[str, Any]) -> list[_plugins.Plugin]:
    names = [name for name in _by_role(arguments).values() if name.startswith(_plugins.PREFIX)]
    return [_plugins.require(name.removeprefix(_plugins.PREFIX)) for name in names]


def _by_role(arguments: Mapping[str, Any]) -> dict[str, str]:
    return {role: arguments[role] for role in _plugins.ADAPTERS if arguments.get(role)}


def setting_lines(arguments: Mapping[str, Any], places: Places, within: str = "") -> Iterator[str]:
    for name, value in arguments.items():
        if isinstance(value, dict) and value:
            yield from setting_lines(value, places, f"{within}{name}.")
            continue
        text = _encode(value)
        if '"' in text and any(_encode(path)[:-1] in text for path in places):
            text = _encode(_placeless(value, places))
        yield f"{within}{name}={text if len(text) <= _LONGEST_VALUE else '#' + digest(text)}"


_encode = json.JSONEncoder(sort_keys=True).encode


def by_name(lines: Iterable[str]) -> dict[str, str]:
    return {name: value for name, _, value in (line.partition("=") for line in lines)}


def placeless(path: str, places: Places) -> str:
    """By the longest place that the path lies in."""
    start = path
    while start:
        if start in places:
            return places[start] + path[len(start) :]
        start = start.rpartition("/")[0]
    return path


def _placeless(value: Any, places: Places) -> Any:
    if isinstance(value, dict):
        return {key: _placeless(one, places) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [_placeless(one, places) for one in value]
    return placeless(value, places) if isinstance(value, str) else value
