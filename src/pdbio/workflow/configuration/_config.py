"""From what a user wrote to each study's complete settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from pdbio import _plugins
from pdbio._bundle_dir import WORKFLOW_DIR
from pdbio.errors import InputError
from pdbio.workflow._yaml import read_configuration, read_yaml
from pdbio.workflow.configuration._analyses import read_schema
from pdbio.workflow.configuration._extras import has_extra
from pdbio.workflow.configuration._places import locate
from pdbio.workflow.configuration._plugged import with_estimators, with_plugins, without_estimators
from pdbio.workflow.configuration._removed_keys import without_removed_keys
from pdbio.workflow.configuration._schema import checked
from pdbio.workflow.configuration._search_space import with_checked_searches

Settings = dict[str, Any]


@dataclass(frozen=True)
class Configuration:
    studies: dict[str, Settings]
    image_dir: str | None
    bases: list[Path]
    max_mem_mb: int | None = None
    max_runtime_min: int | None = None


def read_configurations(files: Sequence[Path]) -> tuple[Settings, list[Path]]:
    """What they say together, and their folders."""
    return reduce(merge, map(read_configuration, files), Settings()), [file.absolute().parent for file in files]


def resolve(written: Mapping[str, Any], config_dir: Path, bases: Sequence[Path] = ()) -> Configuration:
    """Each study's settings: the standard preset's, then its own preset's, then what it says itself.

    A variant comes back with all of its model's settings. `bases` are the configuration files' folders.
    """
    schema = read_schema(config_dir)
    top = checked(read_yaml(config_dir / "config.yaml"), schema["top"], str(config_dir / "config.yaml"))
    top |= checked(written, schema["top"], "configuration")
    bases = [*bases, *map(Path, top.get("search_paths", []))]
    _plugins.use(_plugins.in_file(locate(one, bases)) for one in top.get("plugins", []))
    studies = top.get("studies") or _demo(config_dir)
    if len({name.lower() for name in studies}) < len(studies):
        raise InputError("configuration: two studies' names differ only in letter case, and would share a folder")
    resolved = {}
    for name, study in studies.items():
        where = f"study {name}"
        study = without_removed_keys(study, where)
        analysis = checked(study, _any_study(schema, study), where)["analysis"]
        study, estimators = without_estimators(study, schema["estimator"], where)
        keys = with_plugins(_study_schema(schema, analysis), study, where)
        usual_format = schema["analyses"][analysis]["format"].get("default")
        own = checked({"format": usual_format, **study} if usual_format else study, keys, where)
        settings = {"seed": top["seed"], "preset": own.get("preset", top["preset"])}
        for preset in dict.fromkeys(("standard", settings["preset"])):
            sections = read_yaml(config_dir / "presets" / f"{preset}.yaml")
            for section in ("all", analysis, own["format"]):
                settings = merge(settings, sections.get(section, {}))
        if "model_from" in own:
            del settings["models"]  # all of the other study's, unless this one chooses
        resolved[name] = checked(merge(settings, own), keys, where)
        unchecked = resolved[name]
        resolved[name] = with_checked_searches(unchecked, keys, f"{where}: ")
        for variant, changes in own.get("variants", {}).items():
            model = schema["analyses"][analysis][changes["model"]]
            model = model | {"properties": model["properties"] | {"model": {}}}
            changes = checked(changes, model, f"{where}: variants.{variant}")
            whole = merge(unchecked[changes["model"]], changes)
            resolved[name]["variants"][variant] = with_checked_searches(whole, model, f"{where}: variants.{variant}.")
        resolved[name] = with_estimators(resolved[name], estimators, keys, where)
        if own["format"] not in schema["analyses"][analysis]["format"]["enum"]:
            resolved[name] |= {"format": "table", "format_plugin": own["format"]}
    return Configuration(resolved, top.get("image_dir"), bases, top.get("max_mem_mb"), top.get("max_runtime_min"))


def settings_of_call(study: Settings) -> Settings:
    """The arguments of a function of Python's, checked and completed as a study's keys are."""
    try:
        return resolve({"studies": {"given": study}}, WORKFLOW_DIR / "config").studies["given"]
    except InputError as error:
        raise InputError(str(error).removeprefix("study given: ")) from None


def _demo(config_dir: Path) -> Settings:
    """As much of it as is installed. Without networks, each study has its default models."""
    studies = read_yaml(config_dir / "demo.yaml")["studies"]
    if not has_extra("networks"):
        studies = {name: {key: one[key] for key in one if key != "models"} for name, one in studies.items()}
    return {name: one for name, one in studies.items() if one["analysis"] != "imaging" or has_extra("imaging")}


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
