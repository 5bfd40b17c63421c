"""All that is known of people besides their signal: what their table says, and how they were recorded."""

import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from pdbio.audit._confounds import describe_people
from pdbio.audit._remainder import ASSUMED_RELIABILITY, reliability_of
from pdbio.cohort import AGE, CONFOUND_ROLES, DATE, Cohort, load_cohort, per_person
from pdbio.errors import InputError
from pdbio.formats.text import plain_name
from pdbio.storage import read_tsv

# By the group under which audit.tsv lists them. A column belongs to the fact before its colon, if it has one.
FACTS_OF_GROUP = {
    "age_sex": ["age", "sex"],
    "device_site": ["device", "source"],
    "records": ["records"],
    **{name: [name] for name in ("rate", "length", "gaps", "units", "format", "date", "tasks", "missing", "order")},
    "visit": ["visit"],
    **{name: [name] for name in ("motion", "directions", "voxel", "coverage", "toolchain")},
}
OWN = "column "  # before the name of a column under `confounds`, in a group's name and a fact's
SAME_FACT = ":again"  # after a column's name, for a second form of it
_OF_QC = {
    "motion_mm": "motion",
    "directions": "directions",
    "runs_used": "directions:runs",
    "t1_voxel_mm": "voxel",
    "diffusion_voxel_mm": "voxel:diffusion",
    "t1_extent_mm": "coverage",
    "diffusion_extent_mm": "coverage:diffusion",
}
_MOST_MIXED_LEVELS, _FEW_CODES = 6, 12
_NAMES_A_BAND = re.compile(r"\d ?(-|\u2013|to) ?\d|[<>≤≥]|\d\+|\b(under|over|below|above|low|high|young|old)")
FIRST_DATE_S = 3e8  # 1979; a lower start is a device's uptime


def known_of(people: pd.DataFrame, cohort: Cohort, recorded: pd.DataFrame, confounds: Sequence[str]) -> pd.DataFrame:
    """A row for each of `people`, those of `describe_people`. `confounds` are the columns that the study names."""
    known = people[["age", "sex", "device", "source"]].replace("", np.nan).assign(records=people["records"])
    if lacking := [name for name in confounds if plain_name(name) not in cohort.clinic]:
        raise InputError(f"confounds: {_no_column(lacking[0], cohort)}")
    spelt = {plain_name(name): name for name in confounds}
    parts = [known, recorded]
    for name, role in cohort.roles.items():
        if role in (*CONFOUND_ROLES, DATE) and name in cohort.clinic:
            parts.append(_of_column(cohort, name, f"date:{name}" if role == DATE else OWN + spelt.get(name, name)))
    known = pd.concat([part.reindex(people.index) for part in parts], axis=1)
    has_dates = any(fact_of(name) == "date" for name in known)
    return known if has_dates or "missing" not in known else known.assign(date=np.nan)


def _of_column(cohort: Cohort, name: str, called: str) -> pd.DataFrame:
    """With the shares of its levels, where a person's records differ in it."""
    cells, subject = cohort.clinic[name], cohort.records["subject"]
    is_measure = pd.api.types.is_float_dtype(cells)
    found = per_person(cells if is_measure else cells.str.lower(), subject).rename(called).to_frame()
    if is_measure and cells.nunique() > _FEW_CODES:
        return found
    return found.join(mixed_shares(cells.dropna().astype(str), subject[cells.notna()], f"{called} = "))


def _no_column(name: str, cohort: Cohort) -> str:
    return f"the table of people has no column {name}; it has {', '.join(cohort.clinic)}"


def reliabilities(known: pd.DataFrame, cohort: Cohort) -> dict[str, float]:
    """Of the confounds that are measured and not just named: the share of each one's variance that its column holds."""
    ages = {"age", *(name for name in known if cohort.roles.get(plain_name(name.removeprefix(OWN))) == AGE)}
    found = {}
    for name in known.columns.intersection([*ages, *(name for name in known if name.startswith(OWN)), "motion"]):
        values, is_number = known[name].dropna(), pd.api.types.is_float_dtype(known[name])
        if " = " not in name and (name in ages or (is_number and values.nunique() > 2) or _are_bands(values)):
            found[name] = reliability_of(values.value_counts(normalize=True).sort_index().to_numpy())
    if cohort.age_band_variance and (between := known["age"].var()) > 0:
        found["age"] = min(between / (between + cohort.age_band_variance), ASSUMED_RELIABILITY)
    return found


def _are_bands(values: pd.Series) -> bool:
    return not pd.api.types.is_float_dtype(values) and any(map(_NAMES_A_BAND.search, map(str, values.unique()[:20])))


def groups_of(known: pd.DataFrame) -> dict[str, list[str]]:
    """The columns that differ between people, by group."""
    varying = [name for name in known if known[name].nunique(dropna=False) > 1]
    found = {key: [one for one in varying if fact_of(one) in facts] for key, facts in FACTS_OF_GROUP.items()}
    for name in (name for name in varying if name.startswith(OWN)):
        found.setdefault(fact_of(name), []).append(name)
    return {key: own for key, own in found.items() if own}


def fact_of(column: str) -> str:
    return column.removesuffix(SAME_FACT) if column.startswith(OWN) else column.partition(":")[0]


def how_recorded(records: pd.DataFrame, signals: Path | None, qc: Path | None, recorded: Path | None) -> pd.DataFrame:
    """By subject, from whichever of these a study has."""
    parts = [mixed_shares(records[name], records["subject"], f"{name}:") for name in ("device", "source")]
    parts += [of_signals(read_tsv(signals), records)] if signals else []
    parts += [of_scans(read_tsv(qc), records)] if qc else []
    return pd.concat(parts + ([pd.read_parquet(recorded)] if recorded else []), axis=1)


def mixed_shares(levels: pd.Series, subject: pd.Series, prefix: str) -> pd.DataFrame:
    """Each person's share of records at the commonest levels. Without columns where everyone keeps to one level."""
    if not subject.duplicated().any() or levels.fillna("").groupby(subject).nunique().max() < 2:
        return pd.DataFrame(index=subject.unique())
    levels = levels.fillna("")
    commonest = (
        levels.value_counts().sort_index().sort_values(ascending=False, kind="stable").index[:_MOST_MIXED_LEVELS]
    )
    return pd.DataFrame({f"{prefix}{level}": (levels == level).groupby(subject).mean() for level in commonest})


def list_covariates(
    cohort: Path,
    names: list[str],
    covariates: Path,
    signals: Path | None = None,
    qc: Path | None = None,
    recorded: Path | None = None,
) -> None:
    """Step: the confounds that models are adjusted by. A name is a fact that the audit knows, or else a column."""
    whole = load_cohort(cohort)
    people, how = describe_people(whole.records), how_recorded(whole.records, signals, qc, recorded)
    known = known_of(people, whole, how, [])
    facts = {fact_of(name) for name in known if not name.startswith(OWN)}
    meant = {name: {"site": "source", "gender": "sex"}.get(plain_name(name), plain_name(name)) for name in names}
    for name in (name for name in names if meant[name] not in facts):
        if plain_name(name) not in whole.clinic:
            raise InputError(f"adjust: {_no_column(name, whole)}")
        known[OWN + name] = _of_column(whole, plain_name(name), name)[name]
    columns = {name: [one for one in known if fact_of(one) in (meant[name], OWN + name)] for name in names}
    if unknown := [name for name in names if known[columns[name]].isna().all(axis=None)]:
        raise InputError(f"adjust: {unknown[0]} is known for nobody; add it to the table of people")
    known[list(dict.fromkeys(one for own in columns.values() for one in own))].to_parquet(covariates)


def of_signals(signals: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """From signals.tsv, for the records that take part."""
    rows = signals.merge(records[["subject", "record"]].drop_duplicates())
    rows = rows[rows["usable_s"] > 0].assign(
        task=lambda own: own["segment"].astype(str) + " " + own["site"].astype(str)
    )
    rows["format"] = ["".join(PurePosixPath(name).suffixes[-1:]).lower() for name in rows["file"].astype(str)]
    person = rows.groupby("subject")
    found = {
        "rate": person["rate_hz"].mean().round(1),
        "rate:gyroscope": person["gyr_rate_hz"].mean().round(1),
        "length": person["usable_s"].mean().round(1),
        "gaps": person["gaps"].sum() / person["duration_s"].sum(),
        "gaps:lost": (1 - person["usable_s"].sum() / person["duration_s"].sum()).round(3),
        "date": rows["start_s"].where(rows["start_s"] > FIRST_DATE_S).groupby(rows["subject"]).median() // 86_400,
    }
    codes = {"units": "acc_unit", "units:gyroscope": "gyr_unit", "units:gravity": "gravity", "tasks:sensors": "sensors"}
    for name, column in (codes | {"format": "format"}).items():
        found[name] = person[column].agg(lambda values: " ".join(sorted(set(map(str, values)))))
    shares = pd.crosstab(rows["subject"], rows["task"]).div(person["record"].nunique(), axis=0).add_prefix("tasks:")
    lengths = rows.pivot_table("usable_s", "subject", "segment").round(1).add_prefix("length:")
    return pd.DataFrame(found).join([shares, lengths] if lengths.shape[1] > 1 else [shares])


def of_scans(qc: pd.DataFrame, records: pd.DataFrame) -> pd.DataFrame:
    """From qc.tsv, for the scans that take part."""
    person = qc[qc["scan"].isin(records["item"])].reindex(columns=["subject", "toolchain", *_OF_QC]).groupby("subject")
    toolchain = person["toolchain"].agg(lambda names: " ".join(sorted(set(names.dropna()))) or np.nan)
    return person[list(_OF_QC)].mean().round(3).rename(columns=_OF_QC).assign(toolchain=toolchain)
