"""Step: which motor measures go with each model's score."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pdbio.cohort import CASE_CONTROL, Outcome
from pdbio.formats.sensors import other_side
from pdbio.learning import MAIN, Items, in_units, load_items, units_of
from pdbio.models import MOTOR, WALKING
from pdbio.screening._words import WORDS
from pdbio.storage import read_tsv, write_tsv

_NAMES = ["segment", "site", "sensor", "measure", "words", "unit"]
_COLUMNS = ["model", *_NAMES, "correlation", "case_median", "control_median", "people"]
_RECORD, _LENGTHS = ["subject", "record"], ("speed_m_s", "stride_length_m")
_LEAST_PEOPLE, _LEAST_SHARE = 8, 0.25
_SEVERITY_IN_A_WALK = "shaking at tremor's frequencies, which steps cause too"


def find_drivers(
    predictions: Path,
    drivers: Path,
    rows: Path | None = None,
    outcome: Outcome = CASE_CONTROL,
    gait: Path | None = None,
) -> None:
    write_tsv(drivers, driver_tables(predictions, rows, gait, outcome))


def driver_tables(predictions: Path, rows: Path | None, gait: Path | None, outcome: Outcome) -> list[pd.DataFrame]:
    """Spearman's correlation of each person's median with their score, from a model that never saw them.

    Measures that go together share the credit, and none is shown to cause the score. Without `rows` there are none,
    nor for several classes, which have no one score.
    """
    tables = [pd.DataFrame(columns=_COLUMNS)]
    measures = dict(_measures(in_units(load_items(rows), outcome), gait)) if rows and outcome.kind != "classes" else {}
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


def _measures(rows: Items, gait: Path | None) -> Iterator[tuple[tuple[str, ...], pd.Series]]:
    """The disease starts on either side, so a pair of sites gives the greater and the lesser of its two values."""
    people = _as_shown(rows, gait).groupby(units_of(rows.table)).median()
    names, cadences = list(people), people.filter(like=f".{WALKING}.{MOTOR}cadence_per_min")
    walks = {name.rsplit(".", 3)[0] for name in cadences if cadences[name].notna().mean() >= 0.5}
    for name in names:
        segment, site, sensor, measure = name.rsplit(".", 3)
        words, unit = WORDS[plain := measure.removeprefix(MOTOR)]
        rest = sensor, plain, _SEVERITY_IN_A_WALK if plain == "severity" and segment in walks else words, unit
        twin = ".".join([segment, other_side(site), sensor, measure])
        if twin == name or twin not in names:
            yield (segment, site, *rest), people[name]
        elif name < twin:
            part = "_".join(word for word in site.split("_") if word == other_side(word))
            yield (segment, f"{part}, greater side", *rest), people[[name, twin]].max(axis=1)
            yield (segment, f"{part}, lesser side", *rest), people[[name, twin]].min(axis=1)


def _as_shown(rows: Items, gait: Path | None) -> pd.DataFrame:
    """Each row's motor measures. Those of a walk are gait.tsv's where it has them, so that each has one value.

    A model's own lengths and speeds know neither the person's height nor the sensor's place, and are never shown.
    """
    names = [name for name in rows.feature_names if f".{MOTOR}" in name]
    values = pd.DataFrame(rows.features(names), columns=names, dtype=float)
    walks = dict(list(read_tsv(gait).groupby(["segment", "site"]))) if gait else {}
    for name in names:
        segment, site, sensor, measure = name.rsplit(".", 3)
        measure, listed = measure.removeprefix(MOTOR), walks.get((segment, site), pd.DataFrame())
        if sensor == WALKING and measure in listed:
            values[name] = rows.table[_RECORD].merge(listed, "left", _RECORD)[measure].to_numpy(float)
        elif sensor == WALKING and measure in _LENGTHS:
            values[name] = float("nan")
    return values
