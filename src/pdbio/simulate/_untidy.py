"""Simulated tables as clinics keep them, for measuring the errors of the whole audit.

A table with a column `score` is for `pdbio.audit_scores`, and any other for `pdbio.evaluate`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from pdbio._arrays import Array, FloatArray, IntArray


@dataclass(frozen=True)
class Draft:
    """`lean` makes a person a case, and `nuisance` is what the score or each feature picks up besides the disease."""

    lean: FloatArray
    nuisance: FloatArray | float = 0
    columns: dict[str, Any] = field(default_factory=dict)
    features: int = 0
    options: dict[str, Any] = field(default_factory=dict)
    records: IntArray | None = None


@dataclass(frozen=True)
class Kind:
    """A `coarse` confound is banded or noisy. An `honest` kind has no confound, and is only run with an effect."""

    draw: Callable[[np.random.Generator], Draft]
    effect_auroc: float | None = 0.8
    coarse: bool = False
    honest: bool = False


def untidy_table(kind: Kind, effect_auroc: float, seed: int) -> tuple[pd.DataFrame, dict[str, Any]]:
    """And the further arguments. Among people who are alike, the score or the first feature has `effect_auroc`."""
    random = np.random.default_rng(seed)
    draft = kind.draw(random)
    people = len(draft.lean)
    is_case = random.random(people) < expit(draft.lean)
    values = (random.normal(size=(max(draft.features, 1), people)) + np.transpose(draft.nuisance)).T
    values[:, 0] += np.sqrt(2) * ndtri(effect_auroc) * is_case
    table = pd.DataFrame(values).add_prefix("measure_") if draft.features else pd.DataFrame({"score": values[:, 0]})
    table = table.assign(subject=[f"S{at:04}" for at in range(people)], label=1 * is_case, **draft.columns)
    if draft.records is not None:  # people get better with practice
        table = table.loc[table.index.repeat(draft.records)]
        table["score"] += 2 * np.log1p(table.groupby("subject").cumcount()) + random.normal(0, 0.3, len(table))
    return table, draft.options


def _cases_first(cases: int, controls: int) -> FloatArray:
    return np.repeat([np.inf, -np.inf], [cases, controls])


def _dates(days: FloatArray) -> Array:
    return (np.datetime64("2022-06-01") + days.astype(int)).astype(str)


def _batches(count: int, column: str, written: Callable[[IntArray], Any], random: np.random.Generator) -> Draft:
    batch = np.arange(200) % count
    level = random.normal(size=count)[batch]
    return Draft(
        1.5 * level, level, {column: written(batch)}, options={"confounds": [column] if column == "room_used" else []}
    )


def _ages(people: int, written: Callable[[FloatArray, np.random.Generator], Any], random: np.random.Generator) -> Draft:
    z = random.normal(size=people)
    return Draft(1.2 * z, 1.5 * z, {"age": written(63 + 9 * z, random)})


def _age_gap(cases: int, controls: int, random: np.random.Generator) -> Draft:
    lean = _cases_first(cases, controls)
    z = random.normal(size=len(lean)) + (lean > 0)
    return Draft(lean, z, {"age": np.round(63 + 9 * z), "sex": random.choice(["f", "m"], len(z))})


def _related(source: IntArray, share: float, named: bool, random: np.random.Generator) -> Draft:
    """People with one `source` have one class, and that `share` of each feature's variance in common."""
    common = random.normal(0, np.sqrt(share / (1 - share)), (source.max() + 1, 30))[source]
    columns = {"family_id": [f"fam{one}" for one in source]} if named else {}
    options = {"estimator": "recommended"}
    return Draft(np.where(source % 2, np.inf, -np.inf), common, columns, 30, options)


def _later_controls(drift: float, random: np.random.Generator) -> Draft:
    lean = _cases_first(100, 100)
    z = random.normal(size=200) + 1.5 * (lean < 0)
    return Draft(lean, -drift * z, {"date": _dates(500 + 100 * z)})


def _enrolled_in_order(random: np.random.Generator) -> Draft:
    order = np.linspace(-1.7, 1.7, 160)
    return Draft(-2 * order, order / 2, features=10)


def _age_among_features(random: np.random.Generator) -> Draft:
    z = random.normal(size=160)
    return Draft(1.5 * z, 0, {"PatientAge": np.round(63 + 9 * z)}, 10)


def _practice(random: np.random.Generator) -> Draft:
    lean = _cases_first(60, 60)
    return Draft(lean, records=np.ceil(random.lognormal(0.5 + (lean > 0), 0.7)).astype(int))


def _idle_columns(people: int, count: int, random: np.random.Generator) -> Draft:
    columns = {f"idle_{at}": random.normal(size=people) for at in range(count)}
    return Draft(_cases_first(people // 2, people // 2), 0, columns, options={"confounds": list(columns)})


def _well_matched(people: int, sites: int, random: np.random.Generator) -> Draft:
    columns = {"age": random.integers(45, 85, people), "sex": random.choice(["f", "m"], people)}
    columns["site"] = random.integers(sites, size=people)
    return Draft(_cases_first(people // 2, people // 2), 0, columns)


def _unknown_for(share: float, ages: FloatArray, random: np.random.Generator) -> FloatArray:
    return np.where(random.random(len(ages)) < share, np.nan, ages.round())


KINDS = {
    "40 named batches": Kind(partial(_batches, 40, "batch", lambda batch: [f"b{one}" for one in batch])),
    "40 numbered batches": Kind(partial(_batches, 40, "batch", lambda batch: batch + 1), None),
    "40 numbered rooms": Kind(partial(_batches, 40, "room_used", lambda batch: batch + 1), None),
    "40 clinic days": Kind(partial(_batches, 40, "date", lambda batch: _dates(7.0 * batch)), None),
    "100 batches of 2": Kind(partial(_batches, 100, "batch", lambda batch: batch), None),
    "controls came later": Kind(partial(_later_controls, 1)),
    "drift along ids": Kind(_enrolled_in_order, None),
    "a score that is mostly age": Kind(partial(_ages, 200, lambda ages, _: ages.round())),
    "age in decades": Kind(
        partial(_ages, 1000, lambda ages, _: [f"{one}0-{one}9" for one in ages.astype(int) // 10]), None, True
    ),
    "age in two bands": Kind(partial(_ages, 400, lambda ages, _: np.where(ages < 65, "under 65", "65+")), None, True),
    "age with an error of 5 years": Kind(partial(_ages, 1000, lambda ages, random: random.normal(ages, 5)), None, True),
    "age unknown for a fifth": Kind(partial(_ages, 1000, partial(_unknown_for, 0.19)), None),
    "age among the features": Kind(_age_among_features, None),
    "families of 3": Kind(partial(_related, np.arange(120) // 3, 0.5, True), None),
    "30 enrolled twice": Kind(partial(_related, np.arange(150) % 120, 0.9, False), None),
    "12 cases in 400": Kind(partial(_age_gap, 12, 388), None),
    "24 people with an age gap": Kind(partial(_age_gap, 12, 12), None),
    "20 people, trained": Kind(lambda random: Draft(_cases_first(10, 10), features=5), None),
    "cases practised more": Kind(_practice, None),
    "200 people, cases numbered first": Kind(partial(_well_matched, 200, 3), honest=True),
    "200 people, controls later": Kind(partial(_later_controls, 0), honest=True),
    "60 people": Kind(partial(_idle_columns, 60, 0), honest=True),
    "60 people, 12 idle confounds": Kind(partial(_idle_columns, 60, 12), honest=True),
    "60 people in 20 sites": Kind(partial(_well_matched, 60, 20), 0.85, honest=True),
    "24 people": Kind(partial(_well_matched, 24, 3), 0.9, honest=True),
    "a marker of 0.99": Kind(lambda random: Draft(_cases_first(50, 50), features=3), 0.99, honest=True),
}
