"""Step: the verdict's file."""

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from pdbio.audit._judging import Flaws, judge_model, scores_of
from pdbio.audit._outcome_words import what_sources_add
from pdbio.audit._plain_words import ONE_COHORT, QUICK, doubts_of, doubts_of_measures, findings_of, measured, of_quality
from pdbio.audit._sections import audit_sections
from pdbio.audit._table import find
from pdbio.audit._verdict import Verdict
from pdbio.audit._visits import STATE
from pdbio.cohort import Outcome, load_inventories
from pdbio.learning import BY_PERSON, MAIN, PAPER, REPEATED, also_trained_on
from pdbio.report import Section, save_contents, saving_in
from pdbio.storage import read_tsv

VERDICT_FORMAT_VERSION = 1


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
    outcome: Outcome | None = None,
    comparisons: Path | None = None,
) -> None:
    """The verdict is on the first model, and `metric` is its headline. The others count as picked from `choices`."""
    read = load_inventories(inventories or [])
    seen = also_trained_on(lent_index, read) if lent_index else ([], [])
    pairs = read_tsv(duplicates) if duplicates else pd.DataFrame()
    flaws = Flaws(pairs, *seen, unlabelled=len(set(read.unlabelled)))
    flaws = replace(flaws, columns=read_tsv(columns)) if columns else flaws
    saved, sections, headline = saving_in(figures, simulated), [], None
    verdicts: dict[str, Verdict] = {}
    found = flaws.added_to(Verdict("unscored", unscored))
    measures = read_tsv(summary) if summary else None
    findings = [] if measures is None else measured(measures)
    doubts = [QUICK] if preset == "quick" and (predictions or qc) else []
    doubts += [] if measures is None else doubts_of_measures(measures)
    if predictions and metrics and audit:
        scores, checks, predicted = (read_tsv(path) for path in (metrics, audit, predictions))
        persons = _main_rows(read_tsv(people), models[0]) if people else None
        first, is_state = scores_of(scores, models[0]), find(checks, "outcome", STATE) is not None
        findings = findings_of(_main_rows(predicted, models[0]), first, persons, outcome, is_state)
        findings += what_sources_add(read_tsv(comparisons), models[0], outcome) if comparisons and outcome else []
        doubts += doubts_of(persons) if persons is not None and "percent_frozen" in persons else []
        if (predicted["truth"] != "").any():
            verdicts = {
                model: flaws.added_to(judge_model(model, predicted, scores, checks, choices if at else 1, outcome))
                for at, model in enumerate(models)
            }
            found, headline = verdicts[models[0]], first.get(metric)
            if is_state:  # its verdict rests on the score within people
                headline = first.get(f"{metric}_within", headline)
            if found.kind == "holds" and set(scores["protocol"]) <= {BY_PERSON, PAPER, REPEATED}:
                found = replace(found, warnings=[*found.warnings, ONE_COHORT])
            sections += audit_sections(verdicts, first, checks, outcome, saved)
    if qc:
        of_scans, doubtful_scans = of_quality(read_tsv(qc))
        findings, doubts = findings + of_scans, doubts + doubtful_scans
    text = "These ids share a recording, are near copies or are relatives."
    sections.append(Section("Duplicates", text, rows=pairs.astype(str).to_dict("records")))
    save_contents(figures, sections)
    record: dict[str, Any] = {"format_version": VERDICT_FORMAT_VERSION, "study": study, "analysis": analysis}
    record |= {"simulated": simulated, **asdict(found), "warnings": [*doubts, *found.warnings]}
    record |= {"findings": findings, "preset": preset, "has_review": bool(qc)}
    record["models"] = {model: {"kind": own.kind, "text": own.text} for model, own in verdicts.items()}
    record["headline"] = headline and {key: None if pd.isna(one) else one for key, one in headline.items()}
    verdict.write_text(json.dumps(record, indent=1) + "\n")


def _main_rows(table: pd.DataFrame, model: str) -> pd.DataFrame:
    return table[(table["model"] == model) & table["protocol"].isin(MAIN)]
