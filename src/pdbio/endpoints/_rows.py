"""The result tables: their columns, their rows on the way from job to job, and the correction for their number."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from pdbio.endpoints._trial import Row

Rows = dict[str, list[Row]]  # by table
Tables = dict[str, pd.DataFrame]
_OF_CHANGE = "group slope ci_low ci_high p_value q_value srm srm_low srm_high people"
COLUMNS = {
    name: columns.split()
    for name, columns in {
        "reliability": "measure icc ci_low ci_high sem mdc95 people records records_for_icc_80 practice practice_low "
        "practice_high practice_p_value practice_q_value textbook_low textbook_high withheld",
        "validity": "measure anchor rho ci_low ci_high p_value q_value people rho_adjusted adjusted_low adjusted_high "
        "adjusted_p_value adjusted_q_value rho_within within_low within_high within_p_value within_q_value "
        "within_people withheld",
        "known_groups": "measure column level people median lower_quartile upper_quartile effect_size p_value q_value "
        "withheld",
        "contrasts": "measure difference ci_low ci_high effect_size effect_low effect_high p_value q_value people "
        "order_effect order_p_value anchor anchor_effect_size withheld",
        "change": f"measure {_OF_CHANGE} anchor shared_srm anchor_srm shared_people withheld",
        "anchor_change": f"measure {_OF_CHANGE} withheld",
        "important_change": "measure anchor points important_change ci_low ci_high rho people withheld",
        "sample_size": "measure people_per_arm ci_low ci_high role slowing power duration slope slope_sd "
        "planned_effect p_value q_value people withheld",
        "coverage": "measure people records records_per_visit missing_share floor_share ceiling_share missing_with "
        "where_missing where_given missing_p_value missing_q_value wild_value wild_in",
        "selection": "aim choice measure apparent held_out ci_low ci_high people people_per_arm per_arm_low "
        "per_arm_high withheld",
        "composite": "aim measure weight weight_per_sd",
        "held_out": "subject aim choice fold score",
    }.items()
}
_TEXTS = set("measure anchor column level group role missing_with wild_in aim choice subject withheld".split())
_COUNTS = set("people records records_for_icc_80 within_people shared_people people_per_arm fold".split())
# Tests are corrected among the rows that agree in these.
_FAMILIES = {"change": ["group"], "anchor_change": ["group"], "sample_size": ["role"]}


def save_rows(path: Path, rows: Rows) -> None:
    path.write_text(json.dumps(rows, default=lambda number: number.item()))


def load_rows(path: Path) -> Rows:
    return dict(json.loads(path.read_text()))


def tables_of(parts: Iterable[Rows]) -> Tables:
    """The parts' rows in their order, with a q-value beside each p-value."""
    parts = list(parts)
    tables = {name: table_of(name, [row for part in parts for row in part.get(name, [])]) for name in COLUMNS}
    sizes = tables["sample_size"]
    by_luck = (sizes["q_value"] >= 0.05) & sizes["people_per_arm"].notna()
    sizes.loc[by_luck, ["people_per_arm", "planned_effect", "ci_high"]] = np.nan, np.nan, np.inf
    sizes.loc[by_luck, "withheld"] = "among so many measures, its change in the control arm may be chance"
    return tables


def table_of(name: str, rows: list[Row]) -> pd.DataFrame:
    columns = COLUMNS[name]
    table = pd.DataFrame(rows, columns=columns).astype({one: float for one in columns if one not in _TEXTS})
    for column in columns:
        if column in _TEXTS:
            table[column] = table[column].astype(object).fillna("").astype(str)
        elif column.endswith("q_value"):
            table[column] = _corrected(name, table, column.replace("q_value", "p_value"))
    return table


def with_whole_counts(table: pd.DataFrame) -> pd.DataFrame:
    """For a file, in which 12 people are not to be 12.0."""
    return table.astype({name: "Int64" for name in table if name in _COUNTS and not np.isinf(table[name]).any()})


def q_values(p_values: pd.Series) -> pd.Series:
    """Benjamini and Hochberg's, among those that are given."""
    given = p_values.dropna()
    corrected = stats.false_discovery_control(given.to_numpy()) if len(given) else []
    return pd.Series(corrected, given.index, dtype=float).reindex(p_values.index)


def _corrected(name: str, table: pd.DataFrame, column: str) -> pd.Series:
    if name == "known_groups":  # each level's row repeats its test
        tests = table.groupby(["measure", "column"], sort=False)
        return pd.Series(q_values(tests[column].first()).to_numpy()[tests.ngroup().to_numpy(int)], dtype=float)
    if name in _FAMILIES and len(table):
        return table.groupby(_FAMILIES[name])[column].transform(q_values)
    return q_values(table[column])
