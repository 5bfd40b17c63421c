"""The steps of a study in the format `features`, one after the other in a scratch folder."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pdbio.audit import Flaws, Verdict, audit_study, judge_model, list_covariates, measure_leakage
from pdbio.cohort import CLASSES
from pdbio.learning import (
    BY_PERSON,
    Bootstrap,
    Fold,
    Method,
    Origin,
    collect_predictions,
    compare_models,
    fit_fold,
    list_exclusions,
    score_people,
    split_again,
    split_people,
)
from pdbio.storage import read_tsv, write_tsv
from pdbio.tables._reading import FeatureTable

Learners = dict[str, tuple[str, dict[str, Any]]]  # by a model's name, its learner and settings


@dataclass
class InProcess:
    """`defaults` are the settings of the standard preset."""

    folder: Path
    table: FeatureTable
    source: str
    defaults: dict[str, Any]
    bootstrap: Bootstrap

    def __post_init__(self) -> None:
        self.table.save(**self._files("inventory", "records", "rows", "cohort", "recorded", "columns"))
        list_exclusions([self.folder / "inventory"], self.folder / "exclusions")

    def _files(self, *names: str) -> dict[str, Any]:
        return {name: self.folder / name for name in names}

    def result(self, name: str) -> pd.DataFrame:
        return read_tsv(self.folder / name)

    def split(self, folds: int | None) -> None:
        files = self._files("splits", "duplicates")
        split_people(
            [self.folder / "inventory"],
            self.source,
            list(CLASSES),
            folds,
            self.bootstrap.seed,
            relatives=self.table.relatives,
            **files,
        )

    def cross_validate(
        self, learners: Learners, folds: dict[str, int], centres: list[str], by: list[str], method: Method | None
    ) -> None:
        """`folds` are by protocol. The models are adjusted `by` these confounds."""
        folder, seed = self.folder, self.bootstrap.seed
        made: list[Path] = []
        self.split(folds[BY_PERSON])
        splits = {name: folder / ("splits" if name == BY_PERSON else name) for name in folds if folds[name]}
        for name in splits.keys() - {BY_PERSON}:
            known = folder / "splits", folder / "duplicates"
            split_again(*known, name, folds[BY_PERSON], centres, [], seed, splits[name], folder / "records")
        if by:
            list_covariates(names=by, **self._files("cohort", "covariates", "recorded"))
        adjusting: dict[str, Any] = {"covariates": folder / "covariates", "adjust": method} if by else {}
        for origin in _origins(learners, folds):
            fold = Fold("by_person", origin.fold, self.defaults["validation_share"], seed, scores_people=True)
            made.append(folder / f"scores{len(made)}")
            learner, settings = learners[origin.model]
            files: dict[str, Any] = {"splits": splits[origin.protocol], "scores": made[-1], "parts": [folder / "rows"]}
            fit_fold(learner, settings, len(CLASSES), fold, **self._files("model") | files | adjusting)
        collect_predictions(made, list(_origins(learners, folds)), list(CLASSES), ["records"], folder / "predictions")
        measure_leakage([folder / "rows"], folder / "splits", 1, self.bootstrap, folder / "leakage")

    def adopt(self, predictions: pd.DataFrame) -> None:
        self.split(None)
        write_tsv(self.folder / "predictions", predictions)

    def judge(self, models: list[str], confounds: list[str], choices: list[int], **scoring: Any) -> dict[str, Verdict]:
        """Each model counts as picked from its number of `choices`. `scoring` are more arguments of `score_people`."""
        shared: dict[str, Any] = self._files("predictions", "duplicates") | {"bootstrap": self.bootstrap}
        score_people(metrics=self.folder / "metrics", **shared, **scoring)
        compare_models(comparisons=self.folder / "comparisons", positive=CLASSES[-1], **shared)
        audit_study(
            models=models,
            permutations=self.defaults["audit"]["permutations"],
            confounds=confounds,
            are_probabilities=scoring.get("are_probabilities", True),
            **self._files("splits", "audit", "cohort", "recorded", *["leakage"] * (self.folder / "leakage").exists()),
            **shared,
        )
        flaws = Flaws(
            self.result("duplicates"), columns=self.table.columns, unlabelled=len(self.table.found.unlabelled)
        )
        tables = self.result("predictions"), self.result("metrics"), self.result("audit")
        return {one: flaws.added_to(judge_model(one, *tables, own)) for one, own in zip(models, choices, strict=True)}


def _origins(learners: Learners, folds: dict[str, int]) -> Iterator[Origin]:
    return (Origin(model, name, at + 1) for model in learners for name in folds for at in range(folds[name]))
