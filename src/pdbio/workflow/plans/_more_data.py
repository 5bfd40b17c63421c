"""Several data sets of sensors as one study. A further one's ids and shards start with its name."""

from collections.abc import Mapping
from dataclasses import replace

from pdbio.errors import InputError
from pdbio.workflow.configuration import Settings
from pdbio.workflow.plans._sources import Source

_SHARD_MARK = "--"
# These describe one data set's files, so a further one does not inherit them.
_OF_THE_FILES = ("download", "simulate", "format_plugin", "rate_hz", "files", "columns", "events", "empty_label")


def data_set_settings(settings: Settings) -> dict[str, Settings]:
    """Each as if it were the study's only one. The first, the study's own, has no name."""
    shared: Settings = {key: value for key, value in settings.items() if key not in _OF_THE_FILES} | {"units": {}}
    further = {
        name: shared | own | {"site_names": settings["site_names"] | own.get("site_names", {})}
        for name, own in settings.get("more_data", {}).items()
    }
    return {"": settings, **further}


def id_prefix(data_set: str) -> str:
    return data_set and f"{data_set}."


def data_set_of(shard: str) -> str:
    return shard.rpartition(_SHARD_MARK)[0]


def joined(study: str, parts: Mapping[str, Source], needs_labels: bool) -> Source:
    whole, *_ = parts.values()
    own_ids = {entry.subject for entry in whole.entries}
    for name, part in list(parts.items())[1:]:
        if name == study:
            raise InputError(f"more_data: {name} is the study's name, which stands for its own data; choose another")
        if clash := sorted(one for one in own_ids if one.startswith(id_prefix(name))):
            raise InputError(f"more_data: the study's own id {clash[0]} would pass for one of {name}; rename the set")
        if needs_labels and (unlabelled := [one.path for one in (parts[""], part) if not one.labelled]):
            raise InputError(f"more_data: {unlabelled[0]} has no labels; a study with model_from can score it")
        whole = replace(
            whole,
            people=whole.people + part.people,
            shards=whole.shards | {name + _SHARD_MARK + shard: one for shard, one in part.shards.items()},
            labelled=whole.labelled or part.labelled,
            simulated=whole.simulated or part.simulated,
            entries=whole.entries + part.entries,
            table_sha256=whole.table_sha256 | {id_prefix(name) + file: sha for file, sha in part.table_sha256.items()},
            other_paths=[*whole.other_paths, part.path],
            places=whole.places | dict.fromkeys(part.places, f"<data {name}>"),
        )
    return replace(whole, parts=dict(parts))
