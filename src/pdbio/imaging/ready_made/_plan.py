"""What the rules need to know of an imaging study in the format `connectomes`."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path

from pdbio._wording import counted
from pdbio.cohort import (
    TABLE_LABEL,
    UNLABELLED,
    Outcome,
    Register,
    check_label,
    class_of_person,
    has_values_of,
)
from pdbio.errors import InputError
from pdbio.formats import DataRoot
from pdbio.formats.scans import MatrixFile, list_matrices
from pdbio.imaging._model_plan import ModelPlan
from pdbio.imaging._recipes import READY_MADE
from pdbio.imaging.ready_made._register import register_of_matrices
from pdbio.learning import Recipe
from pdbio.workflow.configuration import Settings, identity, locate, spellings
from pdbio.workflow.plans import Source, cohort_settings_of, written_label

_NEED_SCANS = ("simulate", "download", "more_data", "everyone", "freesurfer", "series", "cit168", "review")


@dataclass(frozen=True)
class MatrixSource(Source):
    files: list[MatrixFile] = field(default_factory=list)
    register: Register = field(default_factory=Register)
    coordinates: str | None = None
    stamp: str = ""


class ReadyMadePlan(ModelPlan):
    source: MatrixSource

    @classmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> MatrixSource:
        if key := next(filter(settings.get, _NEED_SCANS), None):
            raise InputError(f"{key}: format connectomes has no scans, and does not take it")
        if "path" not in settings:
            raise InputError("needs a path to its matrices")
        paths = {key: locate(settings[key], bases) for key in ("path", "coordinates") if key in settings}
        if "coordinates" in paths and not paths["coordinates"].is_file():
            raise InputError(f"coordinates: {paths['coordinates']} is no file")
        listed, root = list_matrices(paths["path"], settings.get("files")), DataRoot(paths["path"])
        subjects = {one.subject for one in listed.files}
        of_cohort = cohort_settings_of(settings, bases)
        register, label = register_of_matrices(listed, of_cohort), _label(settings)
        label = label.settled(register, subjects)
        if "label" in settings or has_values_of(register, label, subjects):
            trains = "label" in settings and "model_from" not in settings
            check_label(register, label, subjects, str(paths["path"]), trains)
        stamps = [root.file(name).stamp() for name in sorted({one.name for one in listed.files})]
        stamps += [identity(path) for key, path in paths.items() if key == "coordinates"]
        return MatrixSource(
            "",
            str(paths["path"]),
            len(subjects),
            {},
            True,
            listed.simulated,
            table_sha256={table.name: table.sha256() for table in listed.tables},
            other_paths=list(map(str, paths.values())),
            places={
                one: key for name, path in paths.items() for one, key in spellings(name, settings[name], path).items()
            },
            files=listed.files,
            register=register,
            coordinates=str(paths["coordinates"]) if "coordinates" in paths else None,
            stamp=hashlib.sha256(str([stamps, listed.files]).encode()).hexdigest()[:16],
        ).with_cohort(settings, of_cohort)

    @cached_property
    def _people(self) -> dict[str, tuple[str, int]]:
        subjects, label = {file.subject for file in self.source.files}, self.label
        return {one: (self.register.centre(one), class_of_person(self.register, label, one)[0]) for one in subjects}

    @cached_property
    def label(self) -> Outcome | None:
        subjects = {file.subject for file in self.source.files}
        if self.lent_label and "label" not in self.settings:
            return self.lent_label if has_values_of(self.register, self.lent_label, subjects) else None
        return _label(self.settings).settled(self.register, subjects)

    @property
    def register(self) -> Register:
        return self.source.register

    @property
    def labelled(self) -> bool:
        return any(truth != UNLABELLED for _, truth in self._people.values())

    @property
    def records(self) -> int:
        return len({(one.subject, one.session) for one in self.source.files})

    @property
    def _diffusion_share(self) -> float:
        return 1.0

    @property
    def _view_names(self) -> list[str]:
        """Where a file holds several, only the first is known before it is read."""
        return list(self.settings.get("views") or sorted({one.view for one in self.source.files}))

    def check(self) -> None:
        if names := self.trains and self._using("maps"):
            raise InputError(f"models: {names[0]} needs T1 scans, and format connectomes has only matrices")
        super().check()

    def can_apply(self, recipe: Recipe) -> bool:
        return READY_MADE in recipe.preprocessing

    def facts(self) -> set[str]:
        return super().facts() | {"coordinates" if self.source.coordinates else "no_coordinates"}

    def findings(self) -> Iterator[str]:
        counts = self._people_per_class
        yield f"{self.source.path}: {counted(self.source.people, 'person')}, {counted(self.records, 'visit')}"
        yield f"{self.outcome.counted(counts)}, neither: {counts[UNLABELLED]}"
        if any(self._view_names):
            yield f"views: {', '.join(self._view_names[:8])}" + ", ..." * (len(self._view_names) > 8)

    def reading_arguments(self) -> Settings:
        reading = {
            "path": self.source.path,
            "files": self.settings.get("files"),
            "views": self.settings.get("views", []),
        }
        reading |= {
            "coordinates": self.source.coordinates,
            "settings": asdict(self.cohort_settings(self.label)),
        }
        return {"reading": reading, "watched": [self.source.stamp, self.source.table_sha256]}

    def first_lent_model(self) -> list[str]:
        """It says which matrices the models were trained on."""
        return [self.lender.files[self.catalogue.recipes[0].name]] if self.lender else []


def _label(settings: Settings) -> Outcome:
    return written_label(settings["label"]) if "label" in settings else TABLE_LABEL
