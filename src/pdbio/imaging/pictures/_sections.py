"""Step: the figures and the sections of an imaging study's page."""

from pathlib import Path

import pandas as pd

from pdbio.cohort import Outcome
from pdbio.imaging._ensembles import CONTROLS, LEAST_DROP
from pdbio.imaging._linking import link
from pdbio.imaging.pictures import _cohort
from pdbio.imaging.pictures._following import following_section
from pdbio.learning import load_items
from pdbio.report import Picture, Saver, Section, person_sections, save_contents, saving_in
from pdbio.storage import read_tsv

_SHOWN_SCANS = 8
_GRID_METRICS = {"accuracy": "Accuracy", "mcc": "MCC", "precision": "Weighted precision", "f1": "Weighted F1"}


def draw_imaging(
    cohort: Path,
    outcome: Outcome,
    simulated: bool,
    figures: Path,
    focused: list[str],
    qc: Path | None = None,
    scans: list[Path] | None = None,
    stability: Path | None = None,
    predictions: Path | None = None,
    connectomes: Path | None = None,
    attention: Path | None = None,
    grid: Path | None = None,
    relevance: Path | None = None,
    relevance_maps: Path | None = None,
    contributions: Path | None = None,
    effect_maps: Path | None = None,
    regions: Path | None = None,
) -> None:
    saved, sections = saving_in(figures, simulated), []
    matrices = load_items(connectomes) if connectomes else None
    if predictions:
        sections += person_sections(predictions, cohort, outcome, saved)
        sections.append(following_section(read_tsv(predictions), read_tsv(regions) if regions else None, matrices))
    if grid:
        text = (
            "Means over folds and repeats, with standard deviations. A weighted figure is the mean over both classes, "
            "by their sizes; recall that is weighted so equals accuracy. The best row of many is partly luck."
        )
        sections.append(Section("The CNNs' grid", text, rows=_grid_rows(read_tsv(grid))))
    used = [_cohort.attended_regions(read_tsv(attention))] if attention else []
    used += [_cohort.relevant_regions(read_tsv(relevance), relevance_maps)] if relevance and relevance_maps else []
    if contributions and effect_maps:
        used.insert(0, _cohort.weighted_regions(read_tsv(contributions), effect_maps))
    text = "These maps show what moves a score, not what causes the disease. Near chance, they show noise."
    unmoved = _unmoved_rows(read_tsv(relevance)) if relevance else []
    sections.append(Section("What the models use", text, pictures=saved(*used), rows=unmoved))
    if focused:
        text = (
            "Before the network, each voxel was weighted by how far it parts the training people's classes. "
            "That is pdbio's own supervised step, and not the thesis's. A network can learn, and occlusion can show, "
            "only what it lets through."
        )
        sections.append(Section("These CNNs used focus", text, rows=[{"Model": name} for name in focused]))
    if relevance:
        text = (
            "Spearman's correlation, over the regions, between a network's relevance and that of each control. "
            "Where it is high, the map shows the architecture, the scans or the weighting, and not what was learnt."
        )
        sections.append(Section("Occlusion against its controls", text, rows=_control_rows(read_tsv(relevance))))
    if stability:
        text = (
            "How well two rankings of the regions agree. Seeds are the networks of one fold's bags. Folds share most "
            "of their training people, so another cohort would agree less. Relatives, such as twins, flatter the "
            "scores too, unless a column of the table of people groups them."
        )
        rows = read_tsv(stability).rename(columns=lambda name: name.replace("_", " ").capitalize()).astype(str)
        sections.append(Section("How stable the attention is", text, rows=rows.to_dict("records")))
    if matrices is not None:
        text = "The edges between regions, in each view."
        sections.append(Section("Connectomes", text, pictures=saved(_cohort.mean_matrices(matrices))))
    save_contents(figures, sections + ([_quality(read_tsv(qc), scans or [], saved, figures)] if qc else []))


def _quality(checks: pd.DataFrame, scans: list[Path], saved: Saver, figures: Path) -> Section:
    text = "qc.tsv has each scan's measures, and review.html shows them all. Doubtful scans come first here."
    if "labels" in checks and len(kinds := checks["labels"].dropna().unique()) > 1:
        text += f" The labels are of several kinds ({', '.join(sorted(kinds))}), whose volumes are not comparable."
    pictures = saved(_cohort.quality(checks)) + _scan_pictures(checks, {one.stem: one for one in scans}, figures)
    return Section("Quality", text, pictures=pictures)


def _unmoved_rows(relevance: pd.DataFrame) -> list[dict[str, str]]:
    finding = f"No region stands out. Hiding a patch never lowered its probability by {LEAST_DROP:g} on average."
    return [
        {"Model": model, "Input": content, "Occlusion": finding}
        for (model, content), own in relevance.groupby(["model", "input"], sort=False)
        if own["relevance"].isna().all()
    ]


def _control_rows(relevance: pd.DataFrame) -> list[dict[str, str]]:
    made = [name for name in CONTROLS if name in relevance and relevance[name].notna().any()]
    return [
        {"Model": model, "Input": content}
        | {
            name.removeprefix("of_").replace("_", " ").capitalize(): (
                f"{own['relevance'].corr(own[name], 'spearman'):+.2f}"
                if own[[name, "relevance"]].nunique().min() > 1
                else ""
            )
            for name in made
        }
        for (model, content), own in relevance.groupby(["model", "input"], sort=False)
        if made and own["relevance"].notna().any()
    ]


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
