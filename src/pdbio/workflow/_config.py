"""From what a user wrote to each study's complete settings."""

import importlib.util
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pdbio.errors import InputError
from pdbio.workflow._schema import checked
from pdbio.workflow._search_space import with_checked_searches
from pdbio.workflow._yaml import read_yaml

Settings = dict[str, Any]
_IMAGING_MODULES = ("abagen", "ants", "dcm2niix", "deepbet", "dipy", "nilearn", "pydicom")


@dataclass(frozen=True)
class Configuration:
    studies: dict[str, Settings]
    image_dir: str | None
    bases: list[Path]


def resolve(written: Mapping[str, Any], config_dir: Path) -> Configuration:
    """Each study's settings: the standard preset's, then its own preset's, then what it says itself.

    A variant comes back with all of its model's settings.
    """
    schema = read_yaml(config_dir / "schema.yaml")
    top = checked(read_yaml(config_dir / "config.yaml"), schema["top"], str(config_dir / "config.yaml"))
    top |= checked(written, schema["top"], "configuration")
    studies = top.get("studies") or _demo(config_dir)
    if len({name.lower() for name in studies}) < len(studies):
        raise InputError("configuration: two studies' names differ only in letter case, and would share a folder")
    resolved = {}
    for name, study in studies.items():
        where = f"study {name}"
        analysis = checked(study, _any_study(schema, study), where)["analysis"]
        own = checked(study, _study_schema(schema, analysis), where)
        settings = {"seed": top["seed"], "preset": own.get("preset", top["preset"])}
        for preset in dict.fromkeys(("standard", settings["preset"])):
            sections = read_yaml(config_dir / "presets" / f"{preset}.yaml")
            for section in ("all", analysis, own["format"]):
                settings = merge(settings, sections.get(section, {}))
        if "model_from" in own:
            del settings["models"]  # all of the other study's, unless this one chooses
        resolved[name] = checked(merge(settings, own), _study_schema(schema, analysis), where)
        unchecked = resolved[name]
        resolved[name] = with_checked_searches(unchecked, _study_schema(schema, analysis), f"{where}: ")
        for variant, changes in own.get("variants", {}).items():
            model = schema["analyses"][analysis][changes["model"]]
            model = model | {"properties": model["properties"] | {"model": {}}}
            changes = checked(changes, model, f"{where}: variants.{variant}")
            whole = merge(unchecked[changes["model"]], changes)
            resolved[name]["variants"][variant] = with_checked_searches(whole, model, f"{where}: variants.{variant}.")
    return Configuration(resolved, top.get("image_dir"), list(map(Path, top.get("search_paths", []))))


def has_imaging_extra() -> bool:
    return all(map(importlib.util.find_spec, _IMAGING_MODULES))


def _demo(config_dir: Path) -> Settings:
    """Someone with only sensors has not installed what its imaging needs."""
    studies = read_yaml(config_dir / "demo.yaml")["studies"]
    return {name: one for name, one in studies.items() if one["analysis"] != "imaging" or has_imaging_extra()}


def _any_study(schema: Settings, study: Any) -> Settings:
    """Enough to learn the analysis. Where none is named, every key is checked, since one may be its misspelling."""
    keys: Settings = {key: {} for analysis in schema["analyses"].values() for key in schema["study"] | analysis}
    return {
        "type": "object",
        "required": ["analysis"],
        "properties": keys | {"analysis": {"enum": list(schema["analyses"])}},
        "additionalProperties": {} if isinstance(study, Mapping) and "analysis" in study else False,
    }


def _study_schema(schema: Settings, analysis: str) -> Settings:
    return {
        "type": "object",
        "required": ["format"],
        "properties": schema["study"] | schema["analyses"][analysis] | {"analysis": {"enum": [analysis]}},
        "additionalProperties": False,
    }


def merge(base: Settings, over: Settings) -> Settings:
    nested = {
        key: merge(base[key], over[key]) for key in over.keys() & base if type(base[key]) is type(over[key]) is dict
    }
    return base | over | nested
