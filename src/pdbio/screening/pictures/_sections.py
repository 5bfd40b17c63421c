"""Step: the figures and the sections of a screening study's page."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from pdbio.cohort import Outcome
from pdbio.learning import load_items, load_model
from pdbio.report import Section, draw_embeddings, draw_importances, person_sections, save_contents, saving_in
from pdbio.screening._drivers import driver_tables
from pdbio.screening._series import RATE_HZ, Series, load_index
from pdbio.screening._tables import features_of
from pdbio.screening.pictures import _networks, _signals, _states
from pdbio.screening.pictures._traces import save_traces
from pdbio.storage import read_tsv

_LONGEST_EXAMPLE_S = 120

_TOP_DRIVERS = 12


def draw_screening(
    cleaned: list[Path],
    rotated: list[Path],
    shards: list[Path],
    records: Path,
    cohort: Path,
    gait: Path,
    outcome: Outcome,
    wavelet: str,
    seed: int,
    simulated: bool,
    figures: Path,
    predictions: Path | None = None,
    importances: Path | None = None,
    motor: Path | None = None,
    saliency: Path | None = None,
    walks: list[Path] | None = None,
    chains: list[Path] | None = None,
    record_scores: Path | None = None,
    networks: list[Path] | None = None,
    network_names: list[str] | None = None,
    curves: dict[str, dict[str, float]] | None = None,
    heading: str = "steps",
) -> None:
    """A study that predicts nothing still shows its signals, features and gait."""
    saved = saving_in(figures, simulated)
    listed = load_items(records).table
    walk = _find(walks or [])
    sections = []
    if predictions and importances:
        sections += person_sections(predictions, cohort, outcome, saved)
        trained = dict(zip(network_names or [], map(load_model, networks or []), strict=True))
        sections += [
            Section(
                "Records and people",
                "The AUROC of each ensemble's networks, before its last model. record_scores.tsv has the scores. "
                "By record, people with many records count many times.",
                rows=_networks.pooling_rows(read_tsv(record_scores)) if record_scores else [],
            ),
            Section(
                "Learning",
                "",
                pictures=saved(
                    _networks.loss_curves(trained),
                    _networks.learning_curves(read_tsv(predictions), curves or {}, outcome),
                ),
            ),
            Section(
                "What goes with the score",
                "The motor measures that follow the first model's score most closely, in people new to it. "
                "The model also uses finer features, and a measure that goes with its score need not cause it. "
                "drivers.tsv has all.",
                rows=_driver_rows(driver_tables(predictions, motor, outcome)),
            ),
            Section(
                "What the models use",
                "Importance and saliency show what moves a score, not what causes the disease.",
                pictures=saved(draw_importances(read_tsv(importances)), _signals.saliency(saliency)),
            ),
        ]
    states = [_states.chain_pictures(load_model(path), walk, heading != "none") for path in chains or []]
    embeddings = draw_embeddings(lambda items: features_of(items, shards)[1], listed, outcome, seed)
    sections += [
        Section(
            "Gait",
            "Medians and quartiles over walks; gait.tsv has each. Lengths and speeds assume a person of usual height.",
            pictures=saved(*states),
            rows=_states.gait_rows(read_tsv(gait), listed, outcome.classes),
        ),
        Section("Features", "No label shapes these.", pictures=saved(embeddings)),
    ]
    if (before := _find(cleaned, walk)) and (after := _find(rotated, before)):
        framed = walk if heading != "none" else None
        pictures = saved(_signals.processing(before, after, framed, wavelet), _signals.bin_counts(after))
        sections.append(Section("Signals", "One series, as an example.", pictures=pictures))
    save_traces(cleaned, figures)
    save_contents(figures, sections)


def _find(shards: list[Path], like: Series | None = None) -> Series | None:
    """The first series, or the one with the same names as `like`."""
    for path in shards:
        for stored in load_index(path):
            if like is None or _names(stored.series) == _names(like):
                return replace(stored, samples=min(stored.samples, _LONGEST_EXAMPLE_S * RATE_HZ)).load(path)
    return None


def _names(series: Series) -> tuple[str, ...]:
    return series.subject, series.record, series.segment, series.site


def _driver_rows(tables: list[pd.DataFrame]) -> list[dict[str, str]]:
    """Of the first model that has any: each measure once for each task, at the site where it tells most."""
    first = next((table for table in tables if len(table)), tables[0]).drop_duplicates(["segment", "measure"])
    return [
        {
            "Measure": f"{row.words[0].upper()}{row.words[1:]} ({row.unit})",
            "Task": row.segment,
            "Site": row.site,
            "A higher score goes with": f"{'more' if row.correlation > 0 else 'less'} (r = {row.correlation:.2f})",
        }
        | {
            title: "" if pd.isna(median) else f"{median:.3g}"
            for title, median in (("Cases' median", row.case_median), ("Controls' median", row.control_median))
            if first["case_median"].notna().any()
        }
        for row in first.head(_TOP_DRIVERS).itertuples()
    ]
