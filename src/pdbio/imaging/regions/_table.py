"""Step: regions.tsv, of the scans that pass."""

from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.cohort import UNLABELLED, CohortSettings
from pdbio.imaging._cohorts import DataSet, list_data_sets
from pdbio.imaging._quality import check_programs, fault
from pdbio.imaging._regions import DIFFUSION_MEASURES
from pdbio.imaging._review import Review
from pdbio.imaging._scanned import cohort_of_scans
from pdbio.imaging._stages import measures_of, with_label_kinds
from pdbio.imaging._visits import Visit
from pdbio.storage import write_tsv

_COLUMNS = ["subject", "session", "scan", "region", "volume_ml", *DIFFUSION_MEASURES, "thickness_mm", "intracranial_ml"]
_COLUMNS += ["label", "age", "sex", "source", "scanner"]


def tabulate_regions(
    folders: list[Path],
    visits: list[Visit],
    cohorts: list[DataSet],
    settings: CohortSettings,
    limits: dict[str, float],
    reviews: dict[str, Review],
    regions: Path,
    tensors: list[Path] | None = None,
) -> None:
    """Where only the diffusion fails, the scan keeps its volumes."""
    check_programs(folders)
    tensors_of = {one.parent.name: one for one in tensors or []}
    measures, tables = [measures_of(folder) for folder in folders], []
    scanners = with_label_kinds([own.get("scanner", "") for own in measures], measures)
    whole = cohort_of_scans(list_data_sets(cohorts, settings), visits, scanners, settings)
    for visit, folder, own, known in zip(visits, folders, measures, whole.records.itertuples(), strict=True):
        if fault("anatomy", folder, limits, reviews.get(visit.name)):
            continue
        table = pd.read_csv(folder / "regions.csv")
        if visit.name in tensors_of and fault("tensors", tensors_of[visit.name], limits, reviews.get(visit.name)):
            table[DIFFUSION_MEASURES] = np.nan
        tables.append(
            table.assign(
                subject=visit.subject,
                session=visit.session,
                scan=visit.name,
                intracranial_ml=round(own.get("intracranial_ml") or own["brain_ml"], 1),
                label=getattr(known, "value", "" if known.truth == UNLABELLED else whole.strata[known.truth]),
                age=known.age,
                sex=known.sex,
                source=known.source,
                scanner=known.device,
            )[_COLUMNS].round(4)
        )
    write_tsv(regions, tables or pd.DataFrame(columns=_COLUMNS))
