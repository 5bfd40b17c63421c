"""A methods paragraph from what a study ran."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import yaml

from pdbio._wording import counted

_Settings = Mapping[str, Any]


def methods_text(
    own: Sequence[tuple[str, str]], facts: Collection[str], values: Mapping[str, Any]
) -> tuple[str, list[str]]:
    """The sentences of these facts, and the references that they cite. The analysis's `own` stand in the middle.

    methods.yaml says what a sentence can use.
    """
    shared, references = _read("methods.yaml"), _read("references.yaml")
    cited: dict[str, int] = {}

    def cite(*keys: str) -> str:
        return str(sorted(cited.setdefault(key, len(cited) + 1) for key in keys))

    def named(kind: str) -> list[str]:
        return sorted(one.partition(":")[2] for one in set(facts) if one.startswith(f"{kind}:"))

    environment = jinja2.Environment(undefined=jinja2.StrictUndefined)
    environment.filters |= {"listed": _listed, "counted": counted}
    models = _first_of_each_model(values["s"])
    known = {"cite": cite, "named": named, "facts": facts, "models": models, **values}
    known["variants"] = list(_other_variants(values["s"], models))
    sentences = [
        environment.from_string(sentence).render(known)
        for needs, sentence in (*shared["opening"].items(), *own, *shared["closing"].items())
        if all(any(one in facts for one in need.split("|")) for need in needs.split())
    ]
    return " ".join(" ".join(sentences).split()), [references[key] for key in cited]


@cache
def _read(name: str) -> Any:
    return yaml.safe_load(Path(__file__).with_name(name).read_text("utf-8"))


def _listed(words: Iterable[object], last: str = "and") -> str:
    texts = list(map(str, words))
    return f" {last} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def _first_of_each_model(settings: _Settings) -> dict[str, _Settings]:
    """With its `name`. A model that ran only as variants has the settings of the first of them."""
    names = settings.get("models", [])
    models: dict[str, _Settings] = {name: {**settings.get(name, {}), "name": name} for name in names}
    for name, own in settings.get("variants", {}).items():
        models.setdefault(own["model"], {**own, "name": name})
    return models


def _other_variants(settings: _Settings, models: Mapping[str, _Settings]) -> Iterator[tuple[str, str, list[str]]]:
    """Each one's name, the model that it is described against, and the settings in which it differs from that."""
    for name, own in settings.get("variants", {}).items():
        if (first := models[own["model"]])["name"] != name:
            ours, theirs = dict(_flat(own)), dict(_flat(first))
            keys = [key for key in ours | theirs if key not in ("name", "model") and ours.get(key) != theirs.get(key)]
            yield name, first["name"], [f"{key} = {ours.get(key, 'the default')}" for key in keys]


def _flat(settings: _Settings, prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", json.dumps(value, ensure_ascii=False).replace('"', "")
