"""What a finished run says: each study's verdict, its headline figures, what was left out, and its report."""

import contextlib
import json
import os
import textwrap
from pathlib import Path
from typing import Any

from pdbio._bundle_dir import WORKFLOW_DIR
from pdbio._wording import counted
from pdbio.commands._draft import printable
from pdbio.report import headline_text, kinds_of
from pdbio.storage import read_tsv
from pdbio.workflow.configuration import merge, read_configurations, resolve

_WIDTH = 110
_SHOWN_WARNINGS, _SHOWN_REASONS = 4, 3
_MOST_IN_FULL = 2  # studies; more would not fit on a screen


def outcome_lines(folder: Path, config_files: list[Path], overrides: dict[str, Any], targets: list[str]) -> list[str]:
    """Without `targets`, every study was made."""
    written, bases = read_configurations(config_files)
    with contextlib.chdir(folder):
        studies = resolve(merge(written, overrides), WORKFLOW_DIR / "config", bases).studies
    made = set(map(os.path.normpath, targets))
    pages = {study: f"results/{study}/report.html" for study in studies}
    asked = [folder / "results" / study for study, page in pages.items() if not targets or page in made]
    finished = [results for results in asked if (results / "verdict.json").exists()]
    made -= {pages[results.name] for results in finished}
    lines = []
    if len(finished) > _MOST_IN_FULL:
        lines += ["", *(line for results in finished for line in _brief_lines(results)), ""]
        lines.append(f"Each study's report is {folder / 'results/STUDY/report.html'}. It has the warnings in full.")
    else:
        for results in finished:
            lines += ["", *_study_lines(results), f"  Report: {results / 'report.html'}"]
    return [*lines, "", *(f"Made {folder / target}." for target in sorted(made) if (folder / target).exists())]


def _brief_lines(results: Path) -> list[str]:
    verdict = json.loads((results / "verdict.json").read_text())
    notes = ["simulated"] if verdict["simulated"] else []
    if verdict["warnings"]:
        notes.append(counted(len(verdict["warnings"]), "warning"))
    if left_out := len(read_tsv(results / "exclusions.tsv")):
        notes.append(f"{left_out} left out or noted")
    lines = [f"{verdict['study']} ({verdict['analysis']}) {', '.join(notes)}".rstrip()]
    lines += _wrapped("Verdict: ", verdict["text"])
    return [*lines, f"  {headline_text(verdict['headline'])}"] if verdict["headline"] else lines


def _study_lines(results: Path) -> list[str]:
    verdict = json.loads((results / "verdict.json").read_text())
    lines = [f"{verdict['study']} ({verdict['analysis']})", *_wrapped("Verdict: ", verdict["text"])]
    lines += [f"  {headline_text(verdict['headline'])}"] if verdict["headline"] else []
    for finding in verdict.get("findings", []):
        lines += _wrapped("- ", finding)
    simulated = "The data or the models' data is simulated, so this is no evidence about the disease."
    warnings = [simulated] * verdict["simulated"] + verdict["warnings"]
    for warning in warnings[:_SHOWN_WARNINGS]:
        lines += _wrapped("! ", warning)
    if len(warnings) > _SHOWN_WARNINGS:
        lines.append(f"  ! The report has {len(warnings) - _SHOWN_WARNINGS} more such notes.")
    return lines + _left_out(results / "exclusions.tsv")


def _left_out(exclusions: Path) -> list[str]:
    table = read_tsv(exclusions)
    if table.empty:
        return ["  Nothing was left out."]
    lines = [f"  Left out or noted, as {exclusions} lists in full:"]
    groups = sorted(table.groupby(kinds_of(table), sort=False), key=lambda group: -len(group[1]))
    for _, own in groups[:_SHOWN_REASONS]:
        alike = f" (and {len(own) - 1} more of this kind)" * (len(own) > 1)
        lines += _wrapped("- ", ": ".join(filter(None, own[["subject", "reason"]].iloc[0])) + alike)
    if rest := sum(len(own) for _, own in groups[_SHOWN_REASONS:]):
        lines.append(f"  - {rest} more, for other reasons")
    return lines


def _wrapped(lead: str, text: str) -> list[str]:
    """A user's text cannot steer the terminal."""
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=f"  {lead}",
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
