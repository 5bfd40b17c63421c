"""Does a score follow the outcome within a person, beyond the order of their visits and how each was recorded?"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.audit._adjusting import known_rows, row_of
from pdbio.audit._conditional import Design, adjusted_auroc
from pdbio.audit._known import FIRST_DATE_S, OWN, SAME_FACT, groups_of
from pdbio.audit._scored import MIN_PER_SIDE, Scored
from pdbio.audit._table import Row
from pdbio.cohort import CONFOUND_ROLES, DATE, ORDER, Cohort, scoring_of
from pdbio.formats.text import id_key
from pdbio.metrics import means_by_person, ranks_within, within_share
from pdbio.storage import read_tsv

STATE, TRAIT = "state", "trait"  # whether the outcome varies mostly within people, or between them


def known_of_records(cohort: Cohort, signals: Path | None, qc: Path | None) -> pd.DataFrame:
    """By item, of what differs between one person's records. The order is there even if unknown."""
    records = cohort.records
    known = records.filter(["age", "device", "source", "missing"]).replace("", np.nan)
    known["visit"] = _places(records.get("record_name", records["record"]))
    for name, role in cohort.roles.items():
        if role in (DATE, ORDER) and name in cohort.clinic:
            cells = cohort.clinic[name]
            known[f"visit:{name}"] = cells if pd.api.types.is_float_dtype(cells) else _places(cells)
        elif role in CONFOUND_ROLES and name in cohort.clinic:
            known[OWN + name] = cohort.clinic[name]
    if signals:
        usable = read_tsv(signals).query("usable_s > 0")
        usable["start_s"] = usable["start_s"].where(usable["start_s"] > FIRST_DATE_S)
        facts = {"length": ("usable_s", "mean"), "rate": ("rate_hz", "mean"), "visit:clock": ("start_s", "min")}
        facts["tasks"] = ("segment", "size")
        own = usable.groupby(["subject", "record"]).agg(**facts).round(1)
        known = known.join(records[["subject", "record"]].join(own, on=["subject", "record"])[list(own)])
    if qc and "motion_mm" in (scans := read_tsv(qc).set_index("scan")):
        known["motion"] = records["item"].map(scans["motion_mm"])
    varies = known.groupby(records["subject"]).nunique().max() > 1
    found = known.loc[:, varies].set_axis(records["item"])
    return found if any(name.startswith("visit") for name in found) else found.assign(visit=np.nan)


def rows_within_people(models: list[Scored], known: pd.DataFrame, widening: float, is_state: bool) -> Iterator[Row]:
    """Of a state, these are the rows that the verdict rests on."""
    first = models[0].contrasts
    share = {"metric": "within_share", "value": within_share(first.person, first.truths)}
    yield {"model": "", "check": "outcome", "group": STATE if is_state else TRAIT} | share
    yield from known_rows(known) if is_state else ()
    for whole in models:
        changes = pd.DataFrame(whole.contrasts.truths).groupby(whole.contrasts.person).nunique().max(axis=1) > 1
        if changes.sum() < MIN_PER_SIDE:
            continue
        scored = whole.among(changes.to_numpy())
        own, terms = scored.contrasts, _against_their_own(known.loc[scored.rows["item"]], scored.contrasts.person)
        varying = np.ptp(own.truths - means_by_person(own.person, own.truths), axis=0) > 0
        labels, scores = (
            scoring_of(scored.outcome).as_shares(own.truths[:, varying], own.person),
            own.scores[:, varying],
        )
        groups = groups_of(terms)
        everything = {"all": [name for names in groups.values() for name in names]}
        for group, columns in (groups | everything if is_state else everything).items():
            found = adjusted_auroc(labels, scores, terms[columns], Design(widening, own.person, is_within=True))
            yield row_of(found, scored, "adjusted" if is_state else "within_person", group)


def _against_their_own(known: pd.DataFrame, person: np.ndarray) -> pd.DataFrame:
    """A number becomes its rank among the person's records, and its distance from their mean."""
    known = known.reset_index(drop=True)
    numbers = known.select_dtypes("number").astype(float)
    ranks = pd.DataFrame(ranks_within(person, numbers.to_numpy()), columns=numbers.columns)
    distances = (numbers - means_by_person(person, numbers.to_numpy())).round(9)
    says_more = [name for name in numbers if distances[name].nunique() > ranks[name].nunique()]
    return known.drop(columns=numbers.columns).join([ranks, distances[says_more].add_suffix(SAME_FACT)])


def _places(names: pd.Series) -> pd.Series:
    """By the numbers in them, as in `V04` or `2024-03-01`. A name without one, such as `baseline`, comes first."""
    numbers = [tuple(map(int, re.findall(r"\d{1,15}", id_key(name)))) for name in names.fillna("")]
    place = {own: at for at, own in enumerate(sorted(set(numbers)))}
    return pd.Series([place[own] for own in numbers], names.index, dtype=float)
