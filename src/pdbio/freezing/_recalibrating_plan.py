"""The part of a freezing study's plan that recalibrates borrowed detectors on some of its people."""

from collections.abc import Iterator

from pdbio._wording import unknown
from pdbio.errors import InputError
from pdbio.workflow.configuration import Settings
from pdbio.workflow.plans import Files, SensorPlan, data_set_of, id_prefix

SIGNS_KINDS = ("signs", "causal_signs")


class RecalibratingPlan(SensorPlan):
    def check(self) -> None:
        super().check()
        if not (people := self._calibration_people):
            return
        if not self.lender:
            raise InputError("recalibrate: needs model_from; a study that trains calibrates its own models")
        if not self.labelled:
            raise InputError(f"recalibrate: needs labels, and {self.source.path} has none")
        if not any(recipe.kind in SIGNS_KINDS for recipe in self.catalogue.recipes):
            raise InputError("recalibrate: needs recommended or causal, trained by pdbio 0.2 or later")
        known = {one for _, ids in self._ids_by_shard() for one in ids or ()}
        if known and (missing := [one for one in people if one not in known]):
            raise InputError(f"recalibrate: {unknown('person', missing[0], sorted(known))}")
        if len(people) >= self.source.people:
            raise InputError("recalibrate: names everyone, and some must be left to be scored")

    def _ids_by_shard(self) -> Iterator[tuple[str, list[str] | None]]:
        for name, shard in self.source.shards.items():
            yield name, shard.subjects and [id_prefix(data_set_of(name)) + one for one in shard.subjects]

    @property
    def _calibration_people(self) -> list[str]:
        return list(map(str, self.settings.get("recalibrate", [])))

    def _calibration_shards(self) -> list[str]:
        people = set(self._calibration_people)
        return [shard for shard, ids in self._ids_by_shard() if ids is None or people & set(ids)]

    def _is_recalibrated(self, model: str) -> bool:
        return bool(self._calibration_people) and self.recipe(model).kind in SIGNS_KINDS

    def recalibration_inputs(self, model: str) -> Files:
        parts = [self.work(f"windows/{model}/{shard}.npz") for shard in self._calibration_shards()]
        return {"parts": parts, "lent": super().lent_model(model)}

    def recalibration_arguments(self) -> Settings:
        return {"subjects": self._calibration_people}

    def lent_model(self, model: str) -> str:
        return self.work(f"recalibrated/{model}.npz") if self._is_recalibrated(model) else super().lent_model(model)

    def apply_arguments(self, model: str) -> Settings:
        untested = {"untested": self._calibration_people} if self._calibration_people else {}
        return super().apply_arguments(model) | untested

    @property
    def stores_models(self) -> bool:
        return self.trains or bool(self._calibration_people)

    def final_models(self) -> list[str]:
        if self._calibration_people:
            return [self.lent_model(recipe.name) for recipe in self.catalogue.recipes]
        return super().final_models()

    def taught_inventories(self) -> list[str]:
        if self._calibration_people:
            return [self.work(f"read/{shard}.json") for shard in self._calibration_shards()]
        return super().taught_inventories()
