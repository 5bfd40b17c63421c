"""Step: the table of a branch's files, for the scans that pass."""

import os
from pathlib import Path
from typing import Literal

import pandas as pd

from pdbio.imaging._algorithms import ALGORITHMS
from pdbio.imaging._quality import check_programs, fault
from pdbio.imaging._review import Review
from pdbio.imaging._visits import Visit
from pdbio.storage import write_tsv

_FILES = {
    "anatomy": {"path": "labels.nii.gz", "brain": "brain.nii.gz"},
    "connectomes": {"path": "{}.tsv", "counts": "{}_counts.tsv"},
    "maps": {name: f"{name}.nii.gz" for name in ("grey", "white", "brain", "grey_smooth", "white_smooth")},
}


def list_files(
    folders: list[Path],
    branch: Literal["anatomy", "connectomes", "maps"],
    visits: list[Visit],
    limits: dict[str, float],
    reviews: dict[str, Review],
    listing: Path,
) -> None:
    check_programs(folders)
    rows = []
    for visit, folder in zip(visits, folders, strict=True):
        if not fault(branch, folder, limits, reviews.get(visit.name)):
            place = Path(os.path.relpath(folder, listing.parent)).as_posix()
            for algorithm in ALGORITHMS if branch == "connectomes" else [""]:
                paths = [f"{place}/{name.format(algorithm)}" for name in _FILES[branch].values()]
                rows.append([visit.subject, visit.session, algorithm, *paths])
    table = pd.DataFrame(rows, columns=["subject", "session", "algorithm", *_FILES[branch]])
    write_tsv(listing, table if branch == "connectomes" else table.drop(columns="algorithm"))
