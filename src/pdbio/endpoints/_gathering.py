"""Steps: the shards' rows as the result tables, and the verdict on them."""

import json
from dataclasses import asdict
from pathlib import Path

from pdbio.audit import VERDICT_FORMAT_VERSION
from pdbio.endpoints._rows import load_rows, tables_of, with_whole_counts
from pdbio.endpoints._titles import key_to_titles, titles_of
from pdbio.endpoints._trial import load_trial
from pdbio.endpoints._verdict import judge
from pdbio.report import Section, save_contents
from pdbio.storage import write_tsv


def gather_endpoints(rows: list[Path], **tables: Path) -> None:
    """`tables` are the files to write, by the name of their table."""
    for name, table in tables_of(map(load_rows, rows)).items():
        write_tsv(tables[name], with_whole_counts(table))


def judge_endpoints(
    trial: Path,
    rows: list[Path],
    study: str,
    preset: str,
    simulated: bool,
    verdict: Path,
    measures: Path,
    figures: Path,
) -> None:
    loaded = load_trial(trial)
    found, table = judge(loaded, tables_of(map(load_rows, rows)))
    write_tsv(measures, table)
    record = {"format_version": VERDICT_FORMAT_VERSION, "study": study, "analysis": "endpoints", "preset": preset}
    record |= {"simulated": simulated, **asdict(found), "models": {}, "headline": None}
    verdict.write_text(json.dumps(record, indent=1) + "\n")
    figures.mkdir()
    text = (
        "A measure could carry a trial if it changes over time, or differs between arms or states, and nothing speaks "
        "against it. That is a reason to confirm it in another cohort, and no proof."
    )
    shown = table.assign(measure=table["measure"].map(titles_of(loaded))).drop(columns="assumed")
    cells = shown.loc[:, (shown != "").any()].rename(columns=str.capitalize).to_dict("records")
    save_contents(figures, [Section("Each measure", text + key_to_titles(loaded), rows=cells)])
