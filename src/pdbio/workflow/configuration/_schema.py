"""Check settings against the schema, with errors that say what was probably meant."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from pdbio._wording import unknown
from pdbio.errors import InputError
from pdbio.formats.sensors import is_selected, place_of


def checked(settings: Any, schema: Mapping[str, Any], where: str) -> Any:
    """The settings in their plain form, or an InputError that starts with `where`."""
    settings = _plain(settings, schema)
    # An unknown key often explains the other errors, such as the missing key that it misspells.
    errors = Draft202012Validator(schema).iter_errors(settings)
    if error := min(errors, key=lambda error: error.validator != "additionalProperties", default=None):
        key = ".".join(str(part) for part in error.absolute_path if isinstance(part, str))
        raise InputError(f"{where}: {key + ': ' if key else ''}{_explain(error)}")
    return settings


def check_sites(key: str, wanted: list[str], present: list[str]) -> None:
    for site in wanted:
        if not any(is_selected(one, [site]) for one in present):
            raise InputError(f"{key}: {unknown('site', site, dict.fromkeys([*present, *map(place_of, present)]))}")


def _plain(value: Any, schema: Mapping[str, Any]) -> Any:
    """Undo what YAML does to natural writing: `1e-4` is text to it, `2024` a number, and `models: m1` no list."""
    kind = schema.get("type")
    if kind in ("object", ["string", "object"]) and isinstance(value, Mapping):
        known, other = schema.get("properties", {}), schema.get("additionalProperties") or {}
        return {
            str(key): _plain(item, known.get(key, other))
            for key, item in value.items()
            if item is not None or key not in known
        }
    if kind == "array":
        return [_plain(item, schema["items"]) for item in (value if isinstance(value, list) else [value])]
    if kind in ("number", "integer") and isinstance(value, str | int | float) and not isinstance(value, bool):
        with suppress(ValueError):
            number = value if isinstance(value, int) else float(value)
            if not math.isfinite(number):
                return str(value)
            return int(number) if number == int(number) else number
    if kind == "string" and isinstance(value, int | float) and not isinstance(value, bool):
        return str(value)
    if "enum" in schema and isinstance(value, str) and value.strip().lower() in schema["enum"]:
        return value.strip().lower()
    return value


def _explain(error: ValidationError) -> str:
    schema: Any = error.schema
    instance: Any = error.instance
    if error.validator == "additionalProperties":
        written = next(key for key in instance if key not in schema["properties"])
        return unknown("key", written, schema["properties"])
    if error.validator == "enum":
        return unknown("value", error.instance, schema["enum"])
    if error.validator == "pattern":
        return f"{error.instance!r} is not allowed; {schema['description']}"
    if error.validator == "type" and schema["type"] == "object":
        return f"needs keys with values, not {error.instance!r}"
    return error.message
