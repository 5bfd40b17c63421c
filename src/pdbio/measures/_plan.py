"""What the rules of the measures analysis need to know of a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pdbio.cohort import SUBJECT_NAMES
from pdbio.detectors import PRETRAINED_MODELS
from pdbio.errors import InputError
from pdbio.formats import DataFile
from pdbio.formats.sensors import Entry, is_selected, place_of, site_name
from pdbio.formats.text import id_key, read_table
from pdbio.learning import Recipe, model_file
from pdbio.measures._columns import RESULTS
from pdbio.measures._doses import Doses, no_doses, read_doses
from pdbio.motor import HAND, POCKET, SITE_ADVICE, wearing_of
from pdbio.workflow.configuration import Settings, check_sites, locate
from pdbio.workflow.plans import Files, Lender, SensorPlan, Shard, Source, notation_of, shard_per_person, shards_by_hash

_MOST_OWN_SHARDS, _MOST_PICTURES = 100, 128
_MOST_SHARED_DAYS = 0.25  # of signal for each person


@dataclass(frozen=True)
class _SourceWithDoses(Source):
    doses: dict[str, Doses] = field(default_factory=dict)  # by the id that the person's files have


class MeasuresPlan(SensorPlan):
    read_step = "pdbio.measures._reading:read_motion"
    read_output = "stretches"
    classes = labelled_classes = extra_columns = extra_results = []
    kinds = {}
    label_free_results = ["signals.tsv", *(f"{name}.tsv" for name in RESULTS)]

    @staticmethod
    def sharding(entries: Mapping[str, list[Entry]]) -> dict[str, Shard]:
        """Many short tests share a job. Anyone's days at home are work enough for one."""
        if len(entries) <= _MOST_OWN_SHARDS:
            return shard_per_person(entries)
        shared = shards_by_hash(entries)
        days = sum(shard.sensor_days.total for shard in shared.values())
        return shard_per_person(entries) if days > _MOST_SHARED_DAYS * len(entries) else shared

    @classmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> Source:
        """The table of doses may lie among the data too."""
        source = super().open(study, settings, bases)
        if "doses" not in settings:
            return _SourceWithDoses(**vars(source))
        file = DataFile(settings["doses"], locate(settings["doses"], [*bases, Path(source.path)]))
        doses = read_doses(read_table(file, SUBJECT_NAMES, notation_of(settings), ["time"]), settings.get("timezone"))
        ids = {id_key(entry.subject): entry.subject for entry in source.entries}
        if ids and not ids.keys() & set(map(id_key, doses)):
            raise InputError(f"doses: {file.name} names nobody who has a recording")
        return _SourceWithDoses(**vars(source), doses={ids.get(id_key(one), one): own for one, own in doses.items()})

    def check(self) -> None:
        if "simulate" in self.settings and self.settings["format"] != "table":
            raise InputError("simulate: measures can only simulate format table")
        if self._listed_sites:
            check_sites("sites", self.settings.get("sites", []), self._listed_sites)
            if not self._parts:
                listed = ", ".join(self._listed_sites[:5])
                raise InputError(f"nothing can be measured at {listed}; say with site_names which is {SITE_ADVICE}")
        super().check()

    @cached_property
    def _listed_sites(self) -> list[str]:
        """None, where only the files can tell."""
        written = {entry.site for entry in self.source.entries}
        return [] if "" in written else sorted({site_name(site, self.site_names) for site in written})

    @cached_property
    def _parts(self) -> set[str]:
        sites = [site for site in self._listed_sites if is_selected(site, self.settings.get("sites"))]
        sites = sites if self._listed_sites else SITE_ADVICE.replace(" or", ",").split(", ")
        return {part for site in sites if (part := wearing_of(site).part)}

    @property
    def labelled(self) -> bool:
        return False

    @property
    def has_figures(self) -> bool:
        return True

    @property
    def why_only_read(self) -> str:
        return "takes measures and has no model"

    @property
    def use(self) -> str:
        return "it will be measured, which needs no labels"

    @property
    def unscored_verdict(self) -> str:
        return "These are measures of movement. No model was trained, and nobody was classified."

    def facts(self) -> set[str]:
        """A thigh is measured as a pocket is, but the detector of freezes knows it."""
        places = {place_of(site) for site in self._listed_sites if is_selected(site, self.settings.get("sites"))}
        has_freezes = self.settings["freezing"] and (self._parts - {HAND, POCKET} or "thigh" in places)
        return {f"part:{part}" for part in self._parts} | ({"freezes"} if has_freezes else set())

    def read_arguments(self, shard: str) -> Settings:
        return self.reading_arguments(shard, gravity_points_down=self.settings["format"] == "mpower")

    def detector(self) -> list[str]:
        return [str(model_file(PRETRAINED_MODELS, "recommended"))] * self.settings["freezing"]

    def places(self) -> dict[str, str]:
        return super().places() | {path: Lender.place_of_file(path) for path in self.detector()}

    def doses(self, shard: str) -> dict[str, Doses]:
        assert isinstance(self.source, _SourceWithDoses)
        doses, subjects = self.source.doses, self.source.shards[shard].subjects
        return {one: doses.get(one, no_doses()) for one in subjects} if doses and subjects is not None else doses

    def page_shares(self) -> int:
        """A power of two, so that one more person seldom has everyone drawn again."""
        return 1 << (len(self.source.shards) - 1).bit_length()

    def pictures(self, shard: str) -> int:
        """How many of each kind the shard may draw."""
        if self.page_shares() <= _MOST_PICTURES:
            return _MOST_PICTURES // self.page_shares()
        return int(shard in list(self.source.shards)[:_MOST_PICTURES])

    def exclusion_lists(self) -> list[str]:
        return self.inventories() + self.per_shard("measured/{shard}.json")

    def measures_file(self) -> str:
        return self.result("summary.tsv")

    def known_sites(self) -> None:
        return None

    def own_recipes(self) -> tuple[dict[str, str], list[Recipe]]:
        return {}, []

    def learner_settings(self, recipe: Recipe) -> Settings:
        return {}

    def row_inputs(self, recipe: Recipe, split: str) -> Files:
        return {}

    def plain_rows(self) -> list[str]:
        return []


PLAN = MeasuresPlan
