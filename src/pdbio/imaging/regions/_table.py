"""Step: regions.tsv, of the scans that pass."""

from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.cohort import CLASSES, UNLABELLED
from pdbio.formats.text import as_number, sex_of
from pdbio.imaging._cohorts import Cohort, list_cohorts
from pdbio.imaging._quality import check_programs, fault
from pdbio.imaging._regions import DIFFUSION_MEASURES
from pdbio.imaging._review import Review
from pdbio.imaging._stages import measures_of, with_label_kinds
from pdbio.imaging._visits import Visit
from pdbio.storage import write_tsv

_COLUMNS = ["subject", "session", "scan", "region", "volume_ml", *DIFFUSION_MEASURES, "thickness_mm", "intracranial_ml"]
_COLUMNS += ["label", "age", "sex", "source", "scanner"]


def tabulate_regions(
    folders: list[Path],
    visits: list[Visit],
    cohorts: list[Cohort],
    limits: dict[str, float],
    reviews: dict[str, Review],
    regions: Path,
    tensors: list[Path] | None = None,
) -> None:
    """Where only the diffusion fails, the scan keeps its volumes."""
    check_programs(folders)
    roster, tensors_of = list_cohorts(cohorts), {one.parent.name: one for one in tensors or []}
    measures, tables = [measures_of(folder) for folder in folders], []
    scanners = with_label_kinds([own.get("scanner", "") for own in measures], measures)
    for visit, folder, own, scanner in zip(visits, folders, measures, scanners, strict=True):
        if fault("anatomy", folder, limits, reviews.get(visit.name)):
            continue
        table = pd.read_csv(folder / "regions.csv")
        if visit.name in tensors_of and fault("tensors", tensors_of[visit.name], limits, reviews.get(visit.name)):
            table[DIFFUSION_MEASURES] = np.nan
        (cohort, scan), person = roster.scans[visit.subject, visit.session], roster.people.get(visit.subject, {})
        truth = roster.classes[visit.subject]
        tables.append(
            table.assign(
                subject=visit.subject,
                session=visit.session,
                scan=visit.name,
                intracranial_ml=round(own.get("intracranial_ml") or own["brain_ml"], 1),
                label="" if truth == UNLABELLED else CLASSES[truth],
                age=as_number(scan.age or person.get("age", "")),
                sex=sex_of(person),
                source=cohort.centre_of(person),
                scanner=scanner or person.get("scanner", ""),
            )[_COLUMNS].round(4)
        )
    write_tsv(regions, tables or pd.DataFrame(columns=_COLUMNS))
