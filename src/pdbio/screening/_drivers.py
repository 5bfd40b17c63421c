"""Step: which motor measures go with each model's score."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pdbio.cohort import CASE_CONTROL, Outcome
from pdbio.formats.sensors import other_side
from pdbio.learning import MAIN, Items, in_units, load_items, units_of
from pdbio.models import MOTOR
from pdbio.screening._words import WORDS
from pdbio.storage import read_tsv, write_tsv

_NAMES = ["segment", "site", "sensor", "measure", "words", "unit"]
_COLUMNS = ["model", *_NAMES, "correlation", "case_median", "control_median", "people"]
_LEAST_PEOPLE, _LEAST_SHARE = 8, 0.25


def find_drivers(predictions: Path, drivers: Path, rows: Path | None = None, outcome: Outcome = CASE_CONTROL) -> None:
    write_tsv(drivers, driver_tables(predictions, rows, outcome))


def driver_tables(predictions: Path, rows: Path | None, outcome: Outcome) -> list[pd.DataFrame]:
    """Spearman's correlation of each person's median with their score, from a model that never saw them.

    Measures that go together share the credit, and none is shown to cause the score. Without `rows` there are none,
    nor for several classes, which have no one score.
    """
    tables = [pd.DataFrame(columns=_COLUMNS)]
    measures = dict(_measures(in_units(load_items(rows), outcome))) if rows and outcome.kind != "classes" else {}
    scores = read_tsv(predictions)
    for model, own in scores[scores["protocol"].isin(MAIN)].groupby("model", sort=False) if measures else ():
        own = own.set_index("item" if outcome.per_record else "subject")
        score = own["p_case" if "p_case" in own else "predicted"].astype(float)
        values = pd.DataFrame(measures).reindex(own.index)
        values = values.loc[:, (values.count() >= max(_LEAST_PEOPLE, _LEAST_SHARE * len(own))) & (values.nunique() > 1)]
        if values.empty or score.nunique() < 2:
            continue
        table = pd.DataFrame({"correlation": values.corrwith(score, method="spearman"), "people": values.count()})
        table = table.assign(
            **{f"{name}_median": values[own["truth"] == name].median() for name in ("case", "control")}
        )
        table = table.rename_axis(_NAMES).reset_index().assign(model=model)[_COLUMNS]
        tables.append(table.sort_values("correlation", key=abs, ascending=False, kind="stable").round(4))
    return tables


def _measures(rows: Items) -> Iterator[tuple[tuple[str, ...], pd.Series]]:
    """The disease starts on either side, so a pair of sites gives the greater and the lesser of its two values."""
    names = [name for name in rows.feature_names if f".{MOTOR}" in name]
    people = pd.DataFrame(rows.features(names), columns=names, dtype=float).groupby(units_of(rows.table)).median()
    for name in names:
        segment, site, sensor, measure = name.rsplit(".", 3)
        rest = sensor, measure.removeprefix(MOTOR), *WORDS[measure.removeprefix(MOTOR)]
        twin = ".".join([segment, other_side(site), sensor, measure])
        if twin == name or twin not in names:
            yield (segment, site, *rest), people[name]
        elif name < twin:
            part = "_".join(word for word in site.split("_") if word == other_side(word))
            yield (segment, f"{part}, greater side", *rest), people[[name, twin]].max(axis=1)
            yield (segment, f"{part}, lesser side", *rest), people[[name, twin]].min(axis=1)
