"""Step: the ingested scans as a BIDS data set."""

import json
from pathlib import Path

import pandas as pd

from pdbio import __version__
from pdbio.cohort import CohortSettings
from pdbio.formats import SIMULATED_MARKER
from pdbio.imaging._cohorts import DataSet, list_data_sets
from pdbio.imaging._linking import link
from pdbio.imaging._scanned import cohort_of_scans
from pdbio.imaging._stages import rejection
from pdbio.imaging._visits import Visit
from pdbio.storage import write_tsv

_COLUMNS = {
    "age": {"Description": "Age at the first image", "Units": "year"},
    "sex": {"Description": "Sex, as the download's table gives it"},
    "group": {"Description": "Research group, as the download's table gives it"},
}
_README = """These are the T1 and diffusion images of a PPMI download, as dcm2niix converted them for pdbio.
Each visit has the T1 that pdbio chose. Series that the scanner derived from others are left out.
The images are not defaced, and stay under the data use agreement with which they were obtained.
"""


def export_bids(
    raw: list[Path], visits: list[Visit], cohorts: list[DataSet], settings: CohortSettings, simulated: bool, bids: Path
) -> None:
    bids.mkdir()
    known = cohort_of_scans(list_data_sets(cohorts, settings), visits, [""] * len(visits), settings)
    people = (
        known.records.groupby("subject").agg({"age": "min", "sex": "first"}).join(known.by_person().filter(["group"]))
    )
    rows = {}
    for visit, folder in zip(visits, raw, strict=True):
        if not rejection(folder):
            for file in sorted([*folder.glob("t1.*"), *folder.glob("dwi-*")]):
                stem, _, suffix = file.name.partition(".")
                name = f"anat/{visit.name}_T1w" if stem == "t1" else f"dwi/{visit.name}_run-{stem[4:]}_dwi"
                link(file, bids.joinpath(*visit.name.split("_"), f"{name}.{suffix}"))
            person = people.loc[visit.subject].dropna()
            cells = [f"{person['age']:g}" if "age" in person else "", person["sex"], person.get("group", "")]
            rows[visit.name.partition("_")[0]] = [cell or "n/a" for cell in cells]
    table = pd.DataFrame.from_dict(rows, "index", columns=list(_COLUMNS))
    write_tsv(bids / "participants.tsv", table.rename_axis("participant_id").reset_index())
    (bids / "participants.json").write_text(json.dumps(_COLUMNS, indent=1))
    description = {
        "Name": "Simulated scans" if simulated else "PPMI scans",
        "BIDSVersion": "1.10.0",
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "pdbio", "Version": __version__}],
    }
    (bids / "dataset_description.json").write_text(json.dumps(description, indent=1))
    (bids / "README").write_text(_README)
    if simulated:
        (bids / SIMULATED_MARKER).write_text("This data is simulated.\n")
        (bids / ".bidsignore").write_text(f"{SIMULATED_MARKER}\n")
