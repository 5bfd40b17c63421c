"""Step: the figures and the sections of an imaging study's page."""

from pathlib import Path

import pandas as pd

from pdbio._tsv import read_tsv
from pdbio.imaging._linking import link
from pdbio.imaging.pictures import _cohort
from pdbio.learning._items import load_items
from pdbio.report._contents import Picture, Section, save_contents
from pdbio.report._figures import saving_in
from pdbio.report._people import person_sections

_SHOWN_SCANS = 8
_GRID_METRICS = {"accuracy": "Accuracy", "mcc": "MCC", "precision": "Precision", "recall": "Recall", "f1": "F1"}


def draw_imaging(
    qc: Path,
    scans: list[Path],
    people: Path,
    label: str | None,
    simulated: bool,
    figures: Path,
    predictions: Path | None = None,
    connectomes: Path | None = None,
    attention: Path | None = None,
    grid: Path | None = None,
    relevance: Path | None = None,
    relevance_maps: Path | None = None,
) -> None:
    saved, sections = saving_in(figures, simulated), []
    if predictions:
        sections += person_sections(predictions, people, label, saved)
    if grid:
        text = "Means over folds and repeats, with standard deviations. The best row of many is partly luck."
        sections.append(Section("The CNNs' grid", text, rows=_grid_rows(read_tsv(grid))))
    used = [_cohort.attended_regions(read_tsv(attention))] if attention else []
    used += [_cohort.relevant_regions(read_tsv(relevance), relevance_maps)] if relevance and relevance_maps else []
    text = "Attention and occlusion show what moves a score, not what causes the disease. Near chance, they show noise."
    sections.append(Section("What the models use", text, pictures=saved(*used)))
    if connectomes:
        text = "Streamlines between regions, by each algorithm."
        sections.append(Section("Connectomes", text, pictures=saved(_cohort.mean_matrices(load_items(connectomes)))))
    checks = read_tsv(qc)
    text = "qc.tsv has each scan's measures, and review.html shows them all. Doubtful scans come first here."
    if "labels" in checks and len(kinds := checks["labels"].dropna().unique()) > 1:
        text += f" The labels are of several kinds ({', '.join(sorted(kinds))}), whose volumes are not comparable."
    pictures = saved(_cohort.quality(checks)) + _scan_pictures(checks, {one.stem: one for one in scans}, figures)
    save_contents(figures, [*sections, Section("Quality", text, pictures=pictures)])


def _grid_rows(grid: pd.DataFrame) -> list[dict[str, str]]:
    return [
        {"Model": row["model"], "Input": row["input"], "Pretrained": "yes" if row["pretrained"] else "no"}
        | {"Learning rate": f"{row['learning_rate']:g}"}
        | {
            title: f"{row[name]:.3f} ± {row[name + '_sd']:.3f}".removesuffix(" ± nan")
            for name, title in _GRID_METRICS.items()
        }
        for row in grid.to_dict("records")
    ]


def _scan_pictures(checks: pd.DataFrame, files: dict[str, Path], figures: Path) -> list[Picture]:
    unlike = checks["unlike_cohort"].astype(str) == "True" if "unlike_cohort" in checks else False
    doubts = checks["reason"].mask((checks["reason"] == "") & unlike, "kept, but its maps are unlike the cohort's")
    shown = max(2, min(_SHOWN_SCANS, int((doubts != "").sum())))
    pictures = []
    for scan, doubt in sorted(zip(checks["scan"], doubts, strict=True), key=lambda pair: not pair[1])[:shown]:
        link(files[scan], figures / files[scan].name)
        pictures.append(Picture(files[scan].name, f"{scan}: {doubt or 'passed'}."))
    return pictures
