"""What the plans of all analyses of sensors share: recordings, read in shards."""

from abc import abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from pdbio.workflow._config import Settings
from pdbio.workflow._plan import Files, Plan
from pdbio.workflow._shards import shard_per_person
from pdbio.workflow._sources import Source, open_source


class SensorPlan(Plan):
    sharding = staticmethod(shard_per_person)
    read_step: ClassVar[str]
    read_output: ClassVar[str]

    @classmethod
    def open(cls, study: str, settings: Settings, bases: Sequence[Path]) -> Source:
        return open_source(study, settings, bases, cls.sharding)

    @abstractmethod
    def read_arguments(self, shard: str) -> Settings: ...

    def data_files(self, shard: str) -> list[str]:
        return self.source.shards[shard].files

    def per_shard(self, pattern: str) -> list[str]:
        return [self.work(pattern.format(shard=shard)) for shard in self.source.shards]

    def stretch_arguments(self, shard: str) -> Settings:
        """For the analyses that read with `read_stretches`."""
        reading = {
            "path": self.source.path,
            "options": {"units": self.settings["units"], "rate_hz": self.settings.get("rate_hz")},
            "sites": self.settings.get("sites"),
            "site_names": self.settings["site_names"],
            "model_places": self.lender.sites if self.lender else None,
            "needs_labels": self.trains,
            "max_gap_s": self.settings["max_gap_s"],
        }
        own = self.source.shards[shard]
        return {"reader": self.source.reader, "subjects": own.subjects, "reading": reading, "watched": own.fingerprint}

    def inventory_inputs(self) -> Files:
        return {"inventories": self.per_shard("read/{shard}.json")}
