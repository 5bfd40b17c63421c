"""All that is known of people besides their signal: what their table says, and how they were recorded."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from pdbio.audit._confounds import describe_people
from pdbio.errors import InputError
from pdbio.formats.text import NAMES_A_CONFOUND, USUAL_CONFOUNDS, as_number, plain_name
from pdbio.learning import load_items
from pdbio.storage import read_tsv

# By the group under which audit.tsv lists them. A column belongs to the fact before its colon, if it has one.
FACTS_OF_GROUP = {
    "age_sex": ["age", "sex"],
    "device_site": ["device", "source"],
    "records": ["records"],
    **{name: [name] for name in ("rate", "length", "gaps", "units", "format", "date", "tasks", "missing")},
    **{name: [name] for name in ("motion", "directions", "voxel", "coverage", "toolchain")},
}
OWN = "column "  # before the name of a column under `confounds`, in a group's name and a fact's
_WRITTEN_AS = {"age": ("age",), "sex": ("sex", "gender")}
_NO_VALUE = ["", "na", "n/a", "nan", "null", "none", "unknown", "?", "-"]
_OF_QC = {
    "motion_mm": "motion",
    "directions": "directions",
    "runs_used": "directions:runs",
    "t1_voxel_mm": "voxel",
    "diffusion_voxel_mm": "voxel:diffusion",
    "t1_extent_mm": "coverage",
    "diffusion_extent_mm": "coverage:diffusion",
}
_MOST_MIXED_LEVELS = 6
_FIRST_DATE_S = 3e8  # 1979; a lower start is a device's uptime


def known_of(
    people: pd.DataFrame,
    written: pd.DataFrame,
    recorded: pd.DataFrame,
    confounds: Sequence[str],
    key: str = "confounds",
) -> pd.DataFrame:
    """A row for each of `people`, those of `describe_people`. `written` is their table, as text."""
    written, known = written.reindex(people.index), people[["age", "sex", "device", "source"]].replace("", np.nan)
    for fact, names in _WRITTEN_AS.items():
        # A code that cannot be read can still be held equal.
        for own in (_typed(written[name]) for name in names if name in written):
            known[fact] = own if own.count() > known[fact].count() else known[fact]
    undeclared = {name for name in written if NAMES_A_CONFOUND.fullmatch(name)} - {*map(plain_name, confounds)}
    for name in [*confounds, *sorted(undeclared - {*USUAL_CONFOUNDS})]:
        if plain_name(name) not in written:
            raise InputError(f"{key}: the table of people has no column {name}; it has {', '.join(written)}")
        known[OWN + name] = _typed(written[plain_name(name)])
    return known.assign(records=people["records"]).join(recorded)


def groups_of(known: pd.DataFrame) -> dict[str, list[str]]:
    """The columns that differ between people, by group."""
    varying = [name for name in known if known[name].nunique(dropna=False) > 1]
    found = {key: [one for one in varying if fact_of(one) in facts] for key, facts in FACTS_OF_GROUP.items()}
    return {key: own for key, own in found.items() if own} | {one: [one] for one in varying if one.startswith(OWN)}


def fact_of(column: str) -> str:
    return column if column.startswith(OWN) else column.partition(":")[0]


def how_recorded(records: pd.DataFrame, signals: Path | None, qc: Path | None, recorded: Path | None) -> pd.DataFrame:
    """By subject, from whichever of these a study has."""
    parts = [mixed_shares(records[name], records["subject"], f"{name}:") for name in ("device", "source")]
    parts += [of_signals(read_tsv(signals), records)] if signals else []
    parts += [of_scans(read_tsv(qc), records)] if qc else []
    return pd.concat(parts + ([pd.read_parquet(recorded)] if recorded else []), axis=1)


def mixed_shares(levels: pd.Series, subject: pd.Series, prefix: str) -> pd.DataFrame:
    """Each person's share of records at the commonest levels. Without columns where everyone keeps to one level."""
    shares = pd.crosstab(subject.to_numpy(), levels.fillna("").to_numpy(), normalize="index")
    commonest = shares.sum().sort_values(ascending=False, kind="stable").index[:_MOST_MIXED_LEVELS]
    return shares[commonest if shares.max(axis=1).min() < 1 else []].add_prefix(prefix)


def list_covariates(
    records: Path,
    written: Path,
    names: list[str],
    covariates: Path,
    signals: Path | None = None,
    qc: Path | None = None,
    recorded: Path | None = None,
) -> None:
    """Step: the confounds that models are adjusted by. A name is a fact that the audit knows, or else a column."""
    table = load_items(records).table
    people, given, how = describe_people(table), pd.read_parquet(written), how_recorded(table, signals, qc, recorded)
    facts = {"age", "sex", "device", "source", "records", *map(fact_of, how)}
    meant = {name: {"site": "source", "gender": "sex"}.get(plain_name(name), plain_name(name)) for name in names}
    own = [name for name in names if meant[name] not in facts]
    known = known_of(people, given, how, own, "adjust")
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
        "date": rows["start_s"].where(rows["start_s"] > _FIRST_DATE_S).groupby(rows["subject"]).median() // 86_400,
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


def _typed(texts: pd.Series) -> pd.Series:
    """Numbers if all values are."""
    given = texts.astype(object).fillna("").str.strip().str.lower()
    given = given.where(~given.isin(_NO_VALUE))
    numbers = given.map(as_number, na_action="ignore").astype(float)
    return numbers if numbers.count() == given.count() else given
