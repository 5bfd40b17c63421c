"""What a finished run says: each study's verdict, its headline figure, how much to distrust, and its report."""

import contextlib
import json
import os
import re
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
_MOST_LINES = 8  # of a study; only its verdict may make it longer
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
            lines += ["", *_study_lines(results)]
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
    """The first warning and one loss go before the findings, as far as there is room. No sentence is cut short."""
    verdict, lines = json.loads((results / "verdict.json").read_text()), _brief_lines(results)
    cautions = [_wrapped("! ", warning) for warning in verdict["warnings"][:1]]
    cautions += [_wrapped("Left out or noted: ", loss) for loss in _losses(results)[:1]]
    findings = [_wrapped("- ", finding) for finding in verdict.get("findings", [])]
    below = _fitting(cautions, _MOST_LINES - len(lines) - 1)
    lines += _fitting(findings, _MOST_LINES - len(lines) - len(below) - 1)
    return [*lines, *below, f"  Report: {results / 'report.html'}"]


def _fitting(sentences: list[list[str]], room: int) -> list[str]:
    """The lines of as many leading sentences as fit."""
    lines: list[str] = []
    for sentence in sentences:
        if len(lines) + len(sentence) > room:
            break
        lines += sentence
    return lines


def _losses(results: Path) -> list[str]:
    """An example of each kind. The commonest comes first, but a few lost seconds come last."""
    table = read_tsv(results / "exclusions.tsv")
    kinds = [rows for _, rows in table.groupby(kinds_of(table), sort=False)] if len(table) else []
    examples = (rows[["subject", "reason"]].iloc[0] for rows in sorted(kinds, key=len, reverse=True))
    losses = [": ".join(filter(None, example)) for example in examples]
    return sorted(losses, key=lambda loss: bool(re.search(r"\d s\b", loss)))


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
