"""Step: the figures and the sections of the page of a table of features."""

from pathlib import Path

import pandas as pd

from pdbio.cohort import Outcome
from pdbio.learning import load_items
from pdbio.report import Section, draw_embeddings, draw_importances, person_sections, save_contents, saving_in
from pdbio.storage import read_tsv
from pdbio.wide import FEATURE


def draw_features(
    rows: Path,
    cohort: Path,
    columns: Path,
    outcome: Outcome,
    seed: int,
    simulated: bool,
    figures: Path,
    predictions: Path | None = None,
    importances: Path | None = None,
) -> None:
    saved, sections, records = saving_in(figures, simulated), [], load_items(rows)
    if predictions and importances:
        text = "Importance shows what moves a score, not what causes the disease."
        sections += person_sections(predictions, cohort, outcome, saved)
        sections.append(Section("What the models use", text, pictures=saved(draw_importances(read_tsv(importances)))))
    account, x = read_tsv(columns), pd.DataFrame(records.arrays["x"], records.table["item"])
    notable = account[(account["role"] != FEATURE) | (account["notes"] != "")].rename(columns=str.capitalize)
    text = f"{(account['role'] == FEATURE).sum()} columns are features. These are the others, and those with a note."
    pictures = saved(draw_embeddings(lambda items: x.loc[items].to_numpy(), records.table, outcome, seed))
    sections += [
        Section("Columns", text, rows=notable.to_dict("records")),
        Section("Features", "No label shapes these.", pictures=pictures),
    ]
    save_contents(figures, sections)
