"""The cohort table of a study of scans."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pdbio.cohort import Cohort, CohortSettings, Inventory, build_cohort
from pdbio.imaging._cohorts import Roster
from pdbio.imaging._visits import Visit


def cohort_of_scans(
    roster: Roster, visits: Sequence[Visit], scanners: Sequence[str], settings: CohortSettings
) -> Cohort:
    """A row for each visit, in their order, whether or not it has a label."""
    keys = [(visit.subject, visit.session) for visit in visits]
    records = pd.DataFrame(keys, columns=["subject", "record"], dtype=str).assign(
        item=[visit.name for visit in visits],
        device=scanners,
        source=[roster.centre(*key) for key in keys],
    )
    if settings.label is None or settings.label.is_case_control:  # each data set then has a label of its own
        records["truth"] = pd.Series([roster.class_of(*key)[0] for key in keys], dtype=int)
    return build_cohort(records, roster.register, replace(settings, trains=False), Inventory())
