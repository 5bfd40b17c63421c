"""Step: the verdict's file, and the audit's part of the page."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pdbio.audit._judging import Flaws, judge_model, scores_of
from pdbio.audit._plain_words import ONE_COHORT, QUICK, doubts_of, findings_of, measured, of_quality
from pdbio.audit._table import CONFOUNDS, Row, find, with_interval
from pdbio.audit._verdict import Verdict
from pdbio.cohort import load_inventories
from pdbio.learning import BY_PERSON, MAIN, PAPER, REPEATED, also_trained_on
from pdbio.report import Drawn, Section, colour, save_contents, saving_in
from pdbio.storage import read_tsv

VERDICT_FORMAT_VERSION = 1
_SHOWN_DUPLICATES = 50
_HELD_EQUAL = {
    "age_sex": "matched for age and sex",
    "device_site": "within device and site",
    "records": "within number of records",
}


def give_verdict(
    study: str,
    analysis: str,
    metric: str,
    models: list[str],
    simulated: bool,
    verdict: Path,
    figures: Path,
    predictions: Path | None = None,
    metrics: Path | None = None,
    audit: Path | None = None,
    duplicates: Path | None = None,
    inventories: list[Path] | None = None,
    lent_index: Path | None = None,
    columns: Path | None = None,
    people: Path | None = None,
    summary: Path | None = None,
    qc: Path | None = None,
    preset: str = "standard",
    choices: int = 1,
    unscored: str = "Nothing was scored.",
) -> None:
    """The verdict is on the first model, and `metric` is its headline. The others count as picked from `choices`."""
    read = load_inventories(inventories or [])
    seen = also_trained_on(lent_index, read) if lent_index else ([], [])
    pairs = read_tsv(duplicates) if duplicates else pd.DataFrame()
    flaws = Flaws(pairs, *seen, unlabelled=len(set(read.unlabelled)))
    flaws = replace(flaws, columns=read_tsv(columns)) if columns else flaws
    saved, sections, headline = saving_in(figures, simulated), [], None
    found = flaws.added_to(Verdict("unscored", unscored))
    findings = measured(read_tsv(summary)) if summary else []
    doubts = [QUICK] * bool(preset == "quick" and (predictions or qc))
    if predictions and metrics and audit:
        scores, checks, predicted = (read_tsv(path) for path in (metrics, audit, predictions))
        persons = _main_rows(read_tsv(people), models[0]) if people else None
        findings = findings_of(_main_rows(predicted, models[0]), scores_of(scores, models[0]), persons)
        doubts += doubts_of(persons) if persons is not None and "percent_frozen" in persons else []
        if (predicted["truth"] != "").any():
            verdicts = {
                model: flaws.added_to(judge_model(model, predicted, scores, checks, choices if at else 1))
                for at, model in enumerate(models)
            }
            first = scores_of(scores, models[0])
            found, headline = verdicts[models[0]], first.get(metric)
            if found.kind == "holds" and set(scores["protocol"]) <= {BY_PERSON, PAPER, REPEATED}:
                found = replace(found, warnings=[*found.warnings, ONE_COHORT])
            text = (
                "The verdict rests on the AUROC that is left when all confounds are held equal at once. What a model "
                "adds is the gain in AUROC when its log-odds join a confound's own. The permutation test shuffles "
                "labels by person. audit.tsv has it all."
            )
            pictures = saved(_forest(models[0], first.get("auroc"), checks))
            rows = [_model_row(model, own, checks) for model, own in verdicts.items()]
            sections.append(Section("Audit", text if "p_case" in predicted else "", pictures=pictures, rows=rows))
            sections.append(_leakage_section(checks, "record" if "records" in predicted else "window"))
    if qc:
        of_scans, doubtful_scans = of_quality(read_tsv(qc))
        findings, doubts = findings + of_scans, doubts + doubtful_scans
    text = "These ids share a recording, are near copies or are relatives. duplicates.tsv lists all."
    sections.append(Section("Duplicates", text, rows=pairs[:_SHOWN_DUPLICATES].astype(str).to_dict("records")))
    save_contents(figures, sections)
    record: dict[str, Any] = {"format_version": VERDICT_FORMAT_VERSION, "study": study, "analysis": analysis}
    record |= {"simulated": simulated, **asdict(found), "warnings": [*doubts, *found.warnings]}
    record |= {"findings": findings, "preset": preset}
    record["headline"] = headline and {key: None if pd.isna(one) else one for key, one in headline.items()}
    verdict.write_text(json.dumps(record, indent=1) + "\n")


def _main_rows(table: pd.DataFrame, model: str) -> pd.DataFrame:
    return table[(table["model"] == model) & table["protocol"].isin(MAIN)]


def _model_row(model: str, verdict: Verdict, checks: pd.DataFrame) -> dict[str, str]:
    row = {"Model": model, "Verdict": verdict.kind.replace("_", " ")}
    for check, group, title in (("adjusted", "all", "AUROC, all held equal"), ("within_person", "", "Within a person")):
        if (checks["check"] == check).any():
            found = find(checks, check, group, model)
            row[title] = with_interval(found) if found and pd.notna(found["value"]) else ""
    for name in filter(lambda name: find(checks, "alone", name), CONFOUNDS):
        added = find(checks, "added", name, model)
        row[f"Adds to {CONFOUNDS[name]}"] = with_interval(added, signed=True) if added else ""
    for group, title in (("fixed", "Permutation p"), ("refitted", "With refitting")):
        if (checks["group"] == group).any():
            row[title] = f"{test['p_value']:.3f}" if (test := find(checks, "permutation", group, model)) else ""
    return row


def _leakage_section(checks: pd.DataFrame, item: str) -> Section:
    titles = {"by_record": f"Split by {item} (leaks)", "by_person": "Split by person", "gap": "Gap"}
    found = {title: row for group, title in titles.items() if (row := find(checks, "leakage", group))}
    cells = {title: with_interval(row, signed=title == "Gap") for title, row in found.items()}
    text = (
        f"One cheap model, scored on single {item}s in two ways. The gap is what a study gains by letting "
        "its model see the test people. The other scores by person on this page are free of it."
    )
    return Section("Leakage", text, rows=[{"Metric": row["metric"]} | cells for row in list(found.values())[:1]])


def _forest(model: str, everyone: Row | None, checks: pd.DataFrame) -> Drawn:
    own = checks[checks["model"].isin([model, ""])]
    lines = [(f"{model}: everyone", everyone, 0)] if everyone else []
    if (left := find(checks, "adjusted", "all", model)) and pd.notna(left["value"]):
        lines.append(("with all confounds held equal", left, 0))
    for number, check in enumerate(("alone", "held_equal", "subgroup"), start=1):
        for row in own[own["check"] == check].to_dict("records"):
            names = {"alone": f"{CONFOUNDS.get(row['group'])}, alone", "held_equal": _HELD_EQUAL.get(row["group"])}
            lines.append((str(names.get(check, row["group"]))[:50], row, number))
    if len(lines) < 2:
        return
    figure = Figure(figsize=(9.5, 1 + 0.24 * len(lines)))
    axes = figure.subplots()
    for at, (_, row, number) in enumerate(lines):
        axes.hlines(at, row["ci_low"], row["ci_high"], color=colour(number))
        axes.plot(row["value"], at, "o", color=colour(number), clip_on=False)
    axes.axvline(0.5, color="0.7", linestyle="--", linewidth=0.8)
    axes.set_yticks(range(len(lines)), [f"{name} ({row['n']:.0f})" for name, row, _ in lines])
    axes.set(xlabel="AUROC, with its 95% interval", xlim=(None, 1), ylim=(len(lines) - 0.5, -0.5))
    caption = "Orange: confounds alone. Green: the model with one held equal. Pink: in subgroups. People in brackets."
    yield figure, "audit", caption
