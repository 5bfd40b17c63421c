"""Users' own models, estimators and formats in a study's configuration."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pdbio import _plugins
from pdbio.errors import InputError
from pdbio.workflow._code import offered_by
from pdbio.workflow.configuration._schema import checked

ESTIMATORS = "estimators"  # among a study's resolved settings
_FUNCTIONS = {"model": ("fit", "predict"), "format": ("read",)}


def with_plugins(schema: dict[str, Any], study: Mapping[Any, Any], where: str) -> dict[str, Any]:
    """A study's schema with the plugins that the study names. A model's settings lie under its name.

    What pdbio has built in goes first.
    """
    keys = dict(schema["properties"])
    written = study.get("models") if isinstance(study.get("models"), list) else [study.get("models")]
    built_in = keys["models"]["items"]["enum"]
    models = [name for name in written or [] if name not in built_in and _is_plugin(name, "model", where)]
    if taken := [name for name in models if name in keys or name in (study.get("variants") or ())]:
        raise InputError(f"{where}: plugin {taken[0]} has the name of a key or a variant of the study; rename it")
    keys["models"] = keys["models"] | {"items": {"enum": built_in + models}}
    keys |= {name: {"type": "object"} for name in models}
    formats, name = keys["format"]["enum"], study.get("format")
    if "table" in formats and name not in formats and _is_plugin(name, "format", where):
        keys["format"] = {"enum": [*formats, name]}
    return schema | {"properties": keys}


def without_estimators(study: Mapping[Any, Any], schema: dict[str, Any], where: str) -> tuple[Any, dict[str, Any]]:
    """The study, and apart from it the variants that name an `estimator`."""
    variants = study["variants"] if isinstance(study.get("variants"), Mapping) else {}
    found = {name: own for name, own in variants.items() if isinstance(own, Mapping) and "estimator" in own}
    if not found:
        return study, {}
    others = {name: own for name, own in variants.items() if name not in found}
    rest = {key: one for key, one in study.items() if key != "variants"} | ({"variants": others} if others else {})
    return rest, {str(name): checked(own, schema, f"{where}: variants.{name}") for name, own in found.items()}


def with_estimators(
    settings: dict[str, Any], estimators: dict[str, Any], schema: dict[str, Any], where: str
) -> dict[str, Any]:
    """Each joins the `models`, where the analyses treat it as they do a plugin."""
    if not estimators:
        return settings
    if "model_from" in settings:
        raise InputError(f"{where}: variants: need training, and a study with model_from trains nothing")
    for name, own in estimators.items():
        if name in (*schema["properties"], *schema["properties"]["models"]["items"]["enum"]):
            raise InputError(f"{where}: variants: {name} is the name of a key or a model; choose another")
        if not re.fullmatch("[a-z0-9_]+", name):
            raise InputError(f"{where}: variants: {name!r} is not allowed; use small letters, digits and _")
        own["params"] = {key: _as_meant(one) for key, one in own.get("params", {}).items()}
    return settings | {"models": [*settings["models"], *estimators], ESTIMATORS: estimators}


def _as_meant(value: Any) -> Any:
    """To YAML, `1e-4` and `None` are text."""
    if isinstance(value, str) and re.fullmatch(r"\d+\.?\d*[eE][-+]?\d+", value):
        return float(value)
    return None if value == "None" else value


def _is_plugin(name: object, kind: str, where: str) -> bool:
    if not isinstance(name, str) or (plugin := _plugins.find(name)) is None:
        return False
    offered = offered_by(plugin.module, ((plugin.module.partition(".")[0], Path(plugin.root)),))
    if missing := [function for function in _FUNCTIONS[kind] if function not in offered]:
        raise InputError(f"{where}: {plugin.root} is used as a {kind}, and has no function {missing[0]}")
    return True
