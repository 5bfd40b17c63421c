"""What the rules of the endpoints analysis need to know of a study."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path

from pdbio._wording import counted
from pdbio.cohort import RECORD_NAMES, CohortSettings, Register, require_column
from pdbio.endpoints._design import SIMULATED_TABLE, aims_of, design_of
from pdbio.errors import InputError
from pdbio.formats.text import plain_name
from pdbio.learning import Recipe
from pdbio.workflow.configuration import Settings
from pdbio.workflow.plans import Files, WidePlan, WideSource, cohort_settings_of

_RESULTS = (
    "wide dictionary measures reliability validity known_groups contrasts change anchor_change important_change "
    "sample_size coverage selection composite held_out"
)
_OF_SIGNALS_OR_MODELS = ("download", "rate_hz", "units", "model_from", "splits", "tested_folds")
_RECORDS_A_SHARD, _MOST_SHARDS = 3000, 32


class EndpointsPlan(WidePlan):
    classes = labelled_classes = extra_columns = extra_results = []
    kinds = {}
    label_free_results = [f"{name}.tsv" for name in _RESULTS.split()]

    @classmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> WideSource:
        if key := next(filter(settings.get, _OF_SIGNALS_OR_MODELS), None):
            raise InputError(f"{key}: endpoints reads no signals and trains no model, and does not take it")
        if "simulate" not in settings:
            return super().open(study, settings, bases)
        if key := next(filter(settings.get, ("path", "from", "visits", "participants")), None):
            raise InputError(f"simulate: cannot be combined with {key}")
        path, cohort = f"simulated/{study}/{SIMULATED_TABLE}", cohort_settings_of(settings, bases)
        return WideSource("", path, settings["simulate"]["people"], {}, False, simulated=True, cohort=cohort)

    @classmethod
    def with_own_columns(cls, cohort: CohortSettings, settings: Settings) -> CohortSettings:
        return replace(cohort, trains=False, confounds=[name for _, name in design_of(settings).columns])

    def reading_settings(self) -> CohortSettings:
        return self.with_own_columns(self.source.cohort, self.settings)

    def wanted_columns(self, register: Register) -> list[str]:
        return list(register.origins)

    def check(self) -> None:
        aims_of(self.settings)
        sources = [one.settings["analysis"] for one in self.joined.values()] + ["table"] * ("path" in self.settings)
        if self.settings["days"] and sources != ["measures"]:
            raise InputError("days: needs one study of measures under from, and no other source")
        of_records = {*RECORD_NAMES, plain_name(self.settings.get("columns", {}).get("record", ""))}
        # A table under `from` may hold more columns than its own study names.
        if self.subjects and not any(isinstance(one, WidePlan) for one in self.joined.values()):
            for key, name in design_of(self.settings).columns:
                if plain_name(name) not in of_records:
                    require_column(self.register, key, name)
        super().check()

    def findings(self) -> Iterator[str]:
        from pdbio.endpoints._reading import described, trial_of_files  # slow to import, and only pdbio check needs it

        if not self.subjects:
            yield from super().findings()
            return
        yield f"{self.source.path}: {counted(self.source.people, 'person')}"
        if not self.joined:
            yield from described(trial_of_files(self.reading(), design_of(self.settings), [], []))

    @property
    def labelled(self) -> bool:
        return False

    @property
    def has_figures(self) -> bool:
        return True

    @property
    def is_only_read(self) -> bool:
        return False

    @property
    def why_only_read(self) -> str:
        return "weighs measures as endpoints and has no model"

    @property
    def use(self) -> str:
        named = [f"{key} {name}" for key, name in design_of(self.settings).columns]
        return "its measures will be weighed as endpoints" + f", by {', '.join(named)}" * bool(named)

    def facts(self) -> set[str]:
        return {
            key
            for key in ("anchors", "state", "time", "arm", "known_groups", "important_change")
            if self.settings.get(key)
        }

    def inventories(self) -> list[str]:
        return [self.work("inventory.json")]

    def made_data(self) -> list[str]:
        return [str(Path(self.source.path).parent)] * ("simulate" in self.settings)

    def reading_arguments(self) -> Settings:
        return super().reading_arguments() | {"design": asdict(design_of(self.settings))}

    def joined_files(self) -> list[str]:
        if self.settings["days"]:
            return [other.result("days.tsv") for other in self.joined.values()]
        return super().joined_files()

    def reading_megabytes(self) -> int:
        return super().reading_megabytes() if self.subjects else 2000

    def aims(self) -> Settings:
        return asdict(aims_of(self.settings))

    @property
    def shards(self) -> int:
        """Each takes some of the measures, of all records."""
        return min(1 + self.records // _RECORDS_A_SHARD, _MOST_SHARDS)

    def row_files(self) -> list[str]:
        return [*(self.work(f"assessed/{shard}.json") for shard in range(self.shards)), self.work("selected.json")]

    def own_recipes(self) -> tuple[dict[str, str], list[Recipe]]:
        return {}, []

    def learner_settings(self, recipe: Recipe) -> Settings:
        return {}

    def row_inputs(self, recipe: Recipe, split: str) -> Files:
        return {}

    def plain_rows(self) -> list[str]:
        return []


PLAN = EndpointsPlan
