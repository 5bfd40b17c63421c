"""A study's `splits`: folds that people keep, whoever joins."""

import re
from collections.abc import Sequence
from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats import DataFile
from pdbio.formats.text import read_rows
from pdbio.workflow.configuration._config import Settings
from pdbio.workflow.configuration._places import locate

_GUARD = re.compile(r"^'(?='*[=+\-@])")  # that splits.tsv puts before an id like a formula


def read_saved_split(study: str, settings: Settings, bases: Sequence[Path]) -> dict[str, int]:
    if "splits" not in settings:
        return {}
    path = locate(settings["splits"], bases)
    if path.resolve() == Path("results", study, "splits.tsv").resolve():
        raise InputError(f"splits: {path} is this study's result, which a run replaces; name a copy of it")
    saved: dict[str, int] = {}
    for row in read_rows(DataFile(str(path), path), ("subject", "fold")):
        subject, fold = _GUARD.sub("", row["subject"]), row["fold"].removesuffix(".0")
        if not (fold.isascii() and fold.isdigit()) or int(fold) > settings["folds"]:
            raise InputError(
                f"splits: {path}: {subject} has fold {row['fold']}; give 1 to {settings['folds']}, the study's "
                "folds, or 0 for someone who is never tested"
            )
        if saved.setdefault(subject, int(fold)) != int(fold):
            raise InputError(f"splits: {path}: {subject} is listed in two folds")
    if not any(saved.values()):
        raise InputError(f"splits: {path}: gives nobody a fold")
    return saved
