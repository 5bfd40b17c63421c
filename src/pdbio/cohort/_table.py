"""The cohort table: a row for each person and record, with all that the clinic knows of it."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from pdbio._arrays import BoolArray
from pdbio.cohort._inventory import Inventory
from pdbio.cohort._outcome import CASE_CONTROL, CLASSES, UNLABELLED
from pdbio.cohort._register import Register
from pdbio.cohort._relatives import group_columns
from pdbio.cohort._roles import AGE, BATCH, CONFOUND, DATE, DEVICE, GROUP, LABEL, SEX, SITE, role_of
from pdbio.cohort._settings import CohortSettings
from pdbio.cohort._truths import BANDS, truths_of
from pdbio.cohort._typed import band_variance, levels_of, typed
from pdbio.formats.text import plain_name

_CLINIC = "clinic:"  # before the names of the clinic's columns, in the stored table


@dataclass(frozen=True)
class Cohort:
    """Both tables have the same rows.

    `records` is all that a model may see: `subject`, `record`, `item`, `truth`, `age`, `sex`, `device`, `source`, a
    grade's `value`, and whatever an analysis adds. `clinic` has the columns of the clinic's tables, typed, under their
    plain names. `roles` are of those that say more than `records` does. `age_band_variance` is of ages that were given
    as bands.
    """

    records: pd.DataFrame
    clinic: pd.DataFrame
    roles: dict[str, str]
    age_band_variance: float | None = None
    strata: list[str] = field(default_factory=lambda: list(CLASSES))  # the names of the values of `truth`

    def take(self, rows: BoolArray | pd.Index) -> "Cohort":
        return replace(self, records=self.records.loc[rows], clinic=self.clinic.loc[rows])

    def labelled(self, why_none: pd.Series, found: Inventory) -> "Cohort":
        """The others go to `found`."""
        has_label = self.records["truth"] != UNLABELLED
        has_any = has_label.groupby(self.records["subject"]).transform("any")
        for row in self.records[~has_any].drop_duplicates("subject").sort_values("subject").itertuples():
            found.exclude_unlabelled(row.subject, why_none[row.Index])
        for row in self.records[has_any & ~has_label].itertuples():
            found.exclude(row.subject, row.record, why_none[row.Index])
        return self.take(has_label.to_numpy())

    def by_person(self) -> pd.DataFrame:
        """The clinic's columns by subject: the mean of a number, and the commonest of anything else."""
        subject = self.records["subject"]
        columns = {name: per_person(cells, subject) for name, cells in self.clinic.items()}
        return pd.DataFrame(columns, index=pd.Index(sorted(set(subject)), name="subject"))

    def enrol(self, found: Inventory, sites: dict[str, list[str]] | None = None) -> None:
        for subject, truth in sorted(set(zip(self.records["subject"], self.records["truth"], strict=True))):
            names = [] if truth == UNLABELLED else [self.strata[truth]]
            found.add_person(subject, names, (sites or {}).get(subject, []))

    def save(self, path: Path) -> None:
        table = pd.concat([self.records, self.clinic.add_prefix(_CLINIC)], axis=1)
        table.attrs = {"roles": self.roles, "age_band_variance": self.age_band_variance, "strata": self.strata}
        table.to_parquet(path, index=False)


def load_cohort(path: Path) -> Cohort:
    table = pd.read_parquet(path)
    described, table.attrs = table.attrs, {}
    of_clinic = [name for name in table if name.startswith(_CLINIC)]
    clinic = table[of_clinic].rename(columns=lambda name: name.removeprefix(_CLINIC))
    return Cohort(table.drop(columns=of_clinic), clinic, **described)


def build_cohort(records: pd.DataFrame, register: Register, settings: CohortSettings, found: Inventory) -> Cohort:
    """From an analysis's usable records, with `subject` and `record`. Those whom the label leaves out go to `found`.

    Where `records` has an `item`, `truth`, `age`, `device` or `source` of its own, that goes before the register's.
    """
    records = records.reset_index(drop=True)
    keys = list(zip(records["subject"], records["record"], strict=True))
    rows, roles = [register.row(*key) for key in keys], _roles(register, settings)
    clinic = pd.DataFrame(
        {
            name: typed(origin, [row.get(name, "") for row in rows], roles.get(name))
            for name, origin in register.origins.items()
        },
        records.index,
    )
    truths = truths_of(keys, register, settings.label)
    ages = [row.get(name, "") for name in roles if roles[name] == AGE for row in rows]
    known = {
        "item": [record_item(*key) for key in keys],
        **dict(truths.drop(columns="why_none").items()),
        "device": [register.device(*key) if DEVICE in roles.values() else "" for key in keys],
        "source": [register.centre(*key) if SITE in roles.values() else "" for key in keys],
        "age": _first_of(clinic.select_dtypes(float), roles, AGE).astype(float),
        "sex": _first_of(clinic, roles, SEX).groupby(records["subject"]).transform("first").fillna("").astype(str),
    }
    given = records[["subject", "record"]].assign(**known)
    for name, own in records.items():
        given[name] = own.where(own.notna() & (own != ""), given[name]) if name in ("age", "device") else own
    given["device"] = levels_of(list(given["device"])).fillna("")
    for role, name in ((DEVICE, "device"), (SITE, "source")):
        for column in [column for column in roles if roles[column] == role]:
            if given[name].nunique() == given.groupby([name, clinic[column].fillna("")]).ngroups:
                del roles[column]  # it says no more than `records` does
    strata = (settings.label or CASE_CONTROL).classes or BANDS
    cohort = Cohort(given, clinic, roles, band_variance(ages), strata)
    found.exclusions += register.passed_over
    if not settings.trains:
        return cohort
    return cohort.labelled(truths["why_none"], found)


def per_person(cells: pd.Series, subject: pd.Series) -> pd.Series:
    if pd.api.types.is_float_dtype(cells):
        return cells.groupby(subject).mean()
    if not subject.duplicated().any():
        return cells.set_axis(subject)
    counts = cells.groupby([subject, cells]).size().sort_values(ascending=False, kind="stable")
    pairs = counts.index[~counts.index.get_level_values(0).duplicated()]
    return pd.Series(pairs.get_level_values(1), pairs.get_level_values(0), dtype=cells.dtype)


def record_item(subject: str, record: str) -> str:
    """A name for a record that no two can share, whatever their ids hold."""
    return json.dumps([subject, record])


def _roles(register: Register, settings: CohortSettings) -> dict[str, str]:
    """The label is no confound of itself, and where it is the sex or the age, neither is any other column of that."""
    roles = {name: role for name, role in register.roles.items() if role != GROUP}
    for name in map(plain_name, settings.confounds):
        if name in register.origins and roles.get(name) not in (AGE, SEX, DEVICE, SITE, BATCH, DATE):
            roles[name] = BATCH if name in register.roles else CONFOUND
    roles |= {name: GROUP for name in group_columns(register, settings.group) if name not in roles}
    if settings.label is None:
        return roles
    roles |= dict.fromkeys(
        [name for name, origin in register.origins.items() if settings.label.is_confounded_by(origin.name)], CONFOUND
    )
    if (own := role_of(settings.label.column, list)) in (SEX, AGE):
        roles = {name: role for name, role in roles.items() if role != own}
    return roles | {plain_name(settings.label.column): LABEL}


def _first_of(clinic: pd.DataFrame, roles: dict[str, str], role: str) -> pd.Series:
    """The fullest column of a role. It then stands in `records`, and so leaves `roles`."""
    if not (names := [name for name in roles if roles[name] == role and name in clinic]):
        return pd.Series(None, clinic.index, dtype=object)
    name = max(names, key=lambda one: clinic[one].count())
    del roles[name]
    return clinic[name]
