"""Check each search's space against the settings that it varies, before any job starts."""

from collections.abc import Mapping
from typing import Any

from pdbio._wording import unknown
from pdbio.errors import InputError
from pdbio.workflow.configuration._schema import checked

# These choose a network's input, or act after its training, or would make the trials' costs incomparable.
_FIXED = (
    *("search", "frame", "wavelet", "segments", "training_share"),
    *("reseeds", "stacker", "per_person", "training.stop_on"),
)
_DEFAULTS = {"trials": 30, "workers": 2}


def with_checked_searches(settings: Any, schema: Mapping[str, Any], where: str) -> Any:
    """The settings, with every `search` at any depth completed."""
    known = schema.get("properties", {})
    if not isinstance(settings, dict) or not known:
        return settings
    settings = {
        key: with_checked_searches(value, known.get(key, {}), f"{where}{key}.") for key, value in settings.items()
    }
    if "search" not in settings:
        return settings
    if not settings["search"].get("space"):
        raise InputError(f"{where}search: needs a space, such as {{training.learning_rate: [0.001, 0.01]}}")
    leaves = _leaves(schema)
    space = {}
    for key, values in settings["search"]["space"].items():
        if key not in leaves:
            raise InputError(f"{where}search.space: {unknown('setting to search', key, leaves)}")
        space[key] = _dimension(values, leaves[key], f"{where}search.space.{key}")
    return settings | {"search": _DEFAULTS | settings["search"] | {"space": space}}


def _leaves(schema: Mapping[str, Any], start: str = "") -> dict[str, Any]:
    leaves: dict[str, Any] = {}
    for key, part in schema["properties"].items():
        if start + key not in _FIXED and part:
            leaves |= _leaves(part, f"{start}{key}.") if "properties" in part else {start + key: part}
    return leaves


def _dimension(values: Any, leaf: Mapping[str, Any], where: str) -> dict[str, Any]:
    if not isinstance(values, dict):
        return {"choices": checked(values, {"type": "array", "items": leaf, "minItems": 1, "uniqueItems": True}, where)}
    if leaf.get("type") not in ("number", "integer"):
        raise InputError(f"{where}: is no number, so it needs a list of values")
    step = {"type": leaf["type"], "exclusiveMinimum": 0}
    parts = {"low": leaf, "high": leaf, "step": step, "log": {"type": "boolean"}}
    shape = {"type": "object", "properties": parts, "required": ["low", "high"], "additionalProperties": False}
    span = checked(values, shape, where)
    if span["low"] > span["high"]:
        raise InputError(f"{where}: low is above high")
    if span.get("log") and ("step" in span or span["low"] <= 0):
        raise InputError(f"{where}: log needs a low above 0, and no step")
    return span | {"integer": leaf["type"] == "integer"}
