"""Step: the figures and the sections of a screening study's page."""

from pathlib import Path

import pandas as pd

from pdbio.cohort import Outcome
from pdbio.learning import load_items, load_model
from pdbio.report import Section, draw_importances, gather_parts, person_sections, save_contents, saving_in
from pdbio.screening._drivers import driver_tables
from pdbio.screening.pictures import _networks, _signals, _states
from pdbio.screening.pictures._inputs import find_series
from pdbio.storage import read_tsv

_TOP_DRIVERS = 12
_SENSORS = {"acc": "accelerometer", "gyr": "gyroscope"}  # a walk's measures use all that there are


def draw_screening(
    drawn: list[Path],
    records: Path,
    cohort: Path,
    gait: Path,
    outcome: Outcome,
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
    """A study that predicts nothing still shows its gait, and the signals and features that were `drawn`."""
    saved = saving_in(figures, simulated)
    listed = load_items(records).table
    walk = find_series(walks or [])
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
                f"The table has up to {_TOP_DRIVERS}, each at its clearest site and sensor, and drivers.tsv has all.",
                rows=_driver_rows(driver_tables(predictions, motor, gait, outcome)),
            ),
            Section(
                "What the models use",
                "Importance and saliency show what moves a score, not what causes the disease.",
                pictures=saved(draw_importances(read_tsv(importances)), _signals.saliency(saliency)),
            ),
        ]
    states = [_states.chain_pictures(load_model(path), walk, heading != "none") for path in chains or []]
    of_inputs = gather_parts(drawn, figures)
    sections += [
        Section(
            "Gait",
            "The median and quartiles of people's own medians; gait.tsv has each walk. Where a height is not given, "
            "lengths and speeds assume 1.7 m.",
            pictures=saved(*states),
            rows=_states.gait_rows(read_tsv(gait), listed, outcome),
        ),
        Section("Features", "No label shapes these.", pictures=of_inputs["features"]),
        Section("Signals", "One series, as an example.", pictures=of_inputs["signals"]),
    ]
    save_contents(figures, sections)


def _driver_rows(tables: list[pd.DataFrame]) -> list[dict[str, str]]:
    """Of the first model that has any: each measure once for each task, at the site where it tells most."""
    first = next((table for table in tables if len(table)), tables[0]).drop_duplicates(["segment", "measure"])
    return [
        {
            "Measure": f"{row.words[0].upper()}{row.words[1:]} ({row.unit})",
            "Task": row.segment,
            "Site": row.site,
            "Sensor": _SENSORS.get(row.sensor, "all"),
            "A higher score goes with": f"{'more' if row.correlation > 0 else 'less'} (r = {row.correlation:.2f})",
        }
        | {
            title: "" if pd.isna(median) else f"{median:.3g}"
            for title, median in (("Cases' median", row.case_median), ("Controls' median", row.control_median))
            if first["case_median"].notna().any()
        }
        for row in first.head(_TOP_DRIVERS).itertuples()
    ]
