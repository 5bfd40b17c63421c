"""Whom a measure reaches: where it is missing, where it sits at the end of its range, and where it is wild."""

from contextlib import suppress

import numpy as np
from scipy import stats

from pdbio._arrays import BoolArray, FloatArray
from pdbio.endpoints._intervals import Withheld, mean_estimate, varies
from pdbio.endpoints._relatives import correlation_effect, design_effect
from pdbio.endpoints._trial import SECOND_STATE, Records, Row, Trial, means_of, numbered

_LEAST_TIED, _LEAST_LACKING = 3, 3
_WILD_RANGES = 5  # in normal values, 14 standard deviations from the mean


def coverage(trial: Trial, values: FloatArray) -> Row:
    records, is_given = trial.arrays, np.isfinite(values)
    row: Row = {"people": len(set(records.person[is_given])), "records": int(is_given.sum())}
    row["missing_share"] = 1 - is_given.mean()
    if not is_given.any():
        return row
    has_visits = bool(trial.facts.time_unit or trial.facts.states)
    row["records_per_visit"] = np.median(np.bincount(numbered(records.occasion[is_given]))) if has_visits else 1
    for name, end in (("floor_share", np.nanmin(values)), ("ceiling_share", np.nanmax(values))):
        tied = int(np.sum(values == end))
        row[name] = tied / is_given.sum() if tied >= _LEAST_TIED else 0
    row |= _wildest(trial, values)
    severities = {name: own.to_numpy() for name, own in trial.anchors.items()}
    if trial.facts.states:
        severities[trial.facts.state_column] = np.where(records.state <= SECOND_STATE, records.state, np.nan)
    tests = [
        {"missing_with": name} | test
        for name, severity in severities.items()
        for test in _missing_with(records, ~is_given, severity)
    ]
    if not tests:
        return row
    clearest = min(tests, key=lambda test: test["missing_p_value"])
    return row | clearest | {"missing_p_value": min(clearest["missing_p_value"] * len(tests), 1)}


def _wildest(trial: Trial, values: FloatArray) -> Row:
    """A slip of the pen or of a unit. The outer deciles set the scale, so that a long tail is none."""
    low, high = np.nanquantile(values, [0.1, 0.9], method="nearest")
    beyond = np.maximum(low - values, values - high)
    if low == high or not np.nanmax(beyond) > _WILD_RANGES * (high - low):
        return {}
    return {"wild_value": values[np.nanargmax(beyond)], "wild_in": trial.records["subject"][np.nanargmax(beyond)]}


def _missing_with(records: Records, is_missing: BoolArray, severity: FloatArray) -> list[Row]:
    """Whether it is lacking in people with other ratings, and at a person's visits with other ratings."""
    rated = np.isfinite(severity)
    if len(set(records.person[rated & is_missing])) < _LEAST_LACKING or is_missing[rated].all():
        return []
    records, is_missing, severity = records.take(rated), is_missing[rated], severity[rated]
    person = numbered(records.person)
    shares, means = means_of(person, is_missing), means_of(person, severity)
    tests = []
    if varies(shares) and varies(means):
        with suppress(Withheld):
            relatives = correlation_effect(records.families_of(), stats.rankdata(shares), stats.rankdata(means))
            p_value = relatives.raised(stats.spearmanr(shares, means).pvalue)
            tests.append(_test(severity[is_missing], severity[~is_missing], p_value))
    mixed = (shares % 1 > 0)[person]
    if len(set(person[mixed])) >= _LEAST_LACKING:
        given, missing = means_of(2 * numbered(person[mixed]) + is_missing[mixed], severity[mixed]).reshape(-1, 2).T
        gaps = missing - given
        if varies(np.append(gaps, 0), np.abs(severity).max()):
            # Where all gaps are equal, only their signs can be tested.
            p_value = mean_estimate(gaps).p_value if varies(gaps) else 2.0 ** (1 - len(gaps))
            with suppress(Withheld):
                relatives = design_effect(records.take(mixed).families_of(), gaps)
                tests.append(_test(missing, given, relatives.raised(p_value)))
    return tests


def _test(where_missing: FloatArray, where_given: FloatArray, p_value: float) -> Row:
    return {"where_missing": where_missing.mean(), "where_given": where_given.mean(), "missing_p_value": p_value}
