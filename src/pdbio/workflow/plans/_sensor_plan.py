"""What the plans of all analyses of sensors share: recordings, read in shards."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import ClassVar

from pdbio.cohort import Register, register_of_sensors
from pdbio.errors import InputError
from pdbio.formats.sensors import site_name
from pdbio.formats.text import plain_name
from pdbio.learning import Recipe
from pdbio.workflow.configuration import Settings
from pdbio.workflow.plans._cohort_keys import cohort_settings_of
from pdbio.workflow.plans._more_data import data_set_of, data_set_settings, id_prefix, joined
from pdbio.workflow.plans._plan import Plan
from pdbio.workflow.plans._shards import shard_per_person
from pdbio.workflow.plans._sources import Source, open_source, read_options


class SensorPlan(Plan):
    sharding = staticmethod(shard_per_person)
    read_step: ClassVar[str]
    read_output: ClassVar[str]
    label_words: ClassVar[tuple[str, ...]] = ()
    label_free_results = ["signals.tsv"]

    @classmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> Source:
        parts = {}
        for name, own in data_set_settings(settings).items():
            try:
                parts[name] = open_source(study, own, bases, cls.sharding, read_options(own, cls.label_words))
            except (InputError, OSError) as error:
                raise InputError(f"more_data.{name}: {error}" if name else str(error)) from error
        whole = joined(study, parts, needs_labels="model_from" not in settings)
        return whole.with_cohort(settings, cohort_settings_of(settings, bases))

    @cached_property
    def register(self) -> Register:
        """Of data that is still to be made, nothing is known."""
        parts = {id_prefix(name): part for name, part in self.source.parts.items() if part.entries}
        return register_of_sensors({name: (part.reader, part.path) for name, part in parts.items()}, self.source.cohort)

    @cached_property
    def subjects(self) -> set[str]:
        return {id_prefix(name) + entry.subject for name, part in self.source.parts.items() for entry in part.entries}

    @abstractmethod
    def read_arguments(self, shard: str) -> Settings: ...

    @cached_property
    def settings_of(self) -> dict[str, Settings]:
        """By data set."""
        return data_set_settings(self.settings)

    @cached_property
    def site_names(self) -> dict[str, str]:
        return self.with_lent_sites(self.settings["site_names"])

    def with_lent_sites(self, own: dict[str, str]) -> dict[str, str]:
        """These site names, and then the sites that borrowed models know by a name that would now be spelt out."""
        lent = {site for recipe in (self.lender.catalogue.recipes if self.lender else ()) for site in _sites_of(recipe)}
        lent |= set(self.lender.sites or ()) if self.lender else set()
        renamed = set(map(plain_name, own))
        return own | {site: site for site in sorted(lent - renamed) if site_name(site, {}) != site}

    def data_files(self, shard: str) -> list[str]:
        return self.source.shards[shard].files

    def per_shard(self, pattern: str) -> list[str]:
        return [self.work(pattern.format(shard=shard)) for shard in self.source.shards]

    def reading_arguments(self, shard: str, **own: object) -> Settings:
        """For a step that reads with `recordings`. `own` are more fields of its `Reading`."""
        settings, part = self.settings_of[name := data_set_of(shard)], self.source.parts[name]
        is_stored = bool(self.predicts and self.lender and self.lender.is_of_earlier_format)
        for_stored_models = is_stored and self.settings.get("model_from") != "pretrained"
        reading = {
            "path": part.path,
            "options": asdict(read_options(settings, self.label_words)) | {"for_stored_models": for_stored_models},
            "max_gap_s": settings["max_gap_s"],
            "sites": settings.get("sites"),
            "site_names": self.with_lent_sites(settings["site_names"]),
            **({"id_prefix": id_prefix(name)} if name else {}),
            **own,
        }
        people = self.source.shards[shard]
        return {
            "reader": part.reader,
            "subjects": people.subjects,
            "reading": reading,
            "watched": people.fingerprint,
        }

    def stretch_arguments(self, shard: str) -> Settings:
        """For the analyses whose labels lie along their recordings."""
        empty_label = self.settings_of[data_set_of(shard)].get("empty_label")
        return self.reading_arguments(
            shard,
            model_places=self.lender.sites if self.lender else None,
            needs_labels=self.trains,
            empty_label=None if empty_label is None else str(empty_label),
        )

    def heights(self, shard: str) -> dict[str, dict[str, str]]:
        """As the clinic's tables have them."""
        known: dict[str, dict[str, str]] = {}
        for subject in self.source.shards[shard].subjects or ():
            for key in ("height_m", "sensor_height_m"):
                if written := self.register.values(subject, key):
                    known.setdefault(subject, {})[key] = written[0]
        return known

    def inventories(self) -> list[str]:
        return self.per_shard("read/{shard}.json")

    def sensor_days(self, shard: str | None, measure: str) -> float:
        shards = [self.source.shards[shard]] if shard else self.source.shards.values()
        return (sum if measure == "total" else max)(getattr(one.sensor_days, measure) for one in shards)


def _sites_of(recipe: Recipe) -> list[str]:
    steps = recipe.preprocessing
    return [*steps.get("sites", ()), *(site for _, site in steps.get("series", ()))]
