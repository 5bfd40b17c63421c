"""Whether a measure goes with what clinicians rate, and differs between groups that are known to differ."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd
from scipy import special, stats

from pdbio._arrays import FloatArray, IntArray
from pdbio.endpoints._intervals import (
    LEAST_PEOPLE,
    NEARLY_ONE,
    ROUNDING,
    UPPER_QUANTILE,
    Estimate,
    Withheld,
    Z,
    need_people,
    reach_of,
    varies,
)
from pdbio.endpoints._relatives import correlation_effect, design_effect, difference_effect
from pdbio.endpoints._trial import Records, Row, means_of, numbered

LEAST_FOR_A_CORRELATION = 8


def validity(records: Records, values: FloatArray, anchor: FloatArray, covariates: FloatArray) -> Row:
    """Of the records that have both. `covariates` has a column for each thing to hold equal."""
    both = np.isfinite(values) & np.isfinite(anchor)
    person, family = numbered(records.person[both]), records.take(both).families_of()
    values, anchor, covariates = values[both], anchor[both], covariates[both]
    need_people(people := len(set(person)), "with both the measure and the anchor", LEAST_FOR_A_CORRELATION)
    means = np.column_stack([person_means(person, one) for one in (values, anchor, *covariates.T)])
    row: Row = {"people": people}
    reasons = []
    try:
        between = rank_correlation(family, means[:, :2])
        row |= between.as_row("rho") | {"p_value": between.p_value}
        if not covariates.shape[1]:
            raise Withheld("rho_adjusted: no column gives an age or a sex that differs between people")
        is_known = np.isfinite(means).all(axis=1)
        adjusted = rank_correlation(family[is_known], means[is_known], "rho_adjusted: ")
        row |= adjusted.as_row("rho_adjusted", "adjusted") | {"adjusted_p_value": adjusted.p_value}
    except Withheld as reason:
        reasons.append(str(reason))
    try:
        within, followed = _within(person, family, values, anchor)
        row |= within.as_row("rho_within", "within") | {"within_p_value": within.p_value, "within_people": followed}
    except Withheld as reason:
        reasons.append(f"rho_within: {reason}")
    return row | {"withheld": "; ".join(reasons)}


def person_means(person: IntArray, values: FloatArray) -> FloatArray:
    """Rounded, so that people whose ratings tie stay tied however many records they have."""
    size = np.max(np.abs(values), initial=0, where=np.isfinite(values)) or 1
    return np.round(means_of(person, values) / size, 12) * size


def rank_correlation(family: IntArray, columns: FloatArray, lead: str = "", widening: float = 1) -> Estimate:
    """Spearman's, of the first two columns with any others held equal. The interval is Bonett and Wright's."""
    count, held = len(columns), columns.shape[1] - 2
    if count < LEAST_FOR_A_CORRELATION + held:
        raise Withheld(f"{lead}it needs {LEAST_FOR_A_CORRELATION + held} people, and has {count}")
    ranks = stats.rankdata(columns, axis=0)
    others = np.column_stack([np.ones(count), ranks[:, 2:]])
    first, second = (ranks[:, :2] - others @ np.linalg.lstsq(others, ranks[:, :2])[0]).T
    if not (varies(first, count) and varies(second, count)):
        raise Withheld(f"{lead}the measure or the anchor does not differ between people")
    rho = float(np.corrcoef(first, second)[0, 1])
    bounded, freedom = np.clip(rho, -NEARLY_ONE, NEARLY_ONE), count - 2 - held
    reach = Z * np.sqrt(widening * (1 + rho**2 / 2) / (freedom - 1))
    p_value = 2 * special.stdtr(freedom, -abs(bounded) * np.sqrt(freedom / (1 - bounded**2)))
    low, high = np.tanh(np.arctanh(bounded) + np.array([-reach, reach]))
    found = Estimate(rho, min(low, rho), max(high, rho), float(p_value))
    return correlation_effect(family, first, second).widened(found, is_correlation=True)


def _within(person: IntArray, family: IntArray, values: FloatArray, anchor: FloatArray) -> tuple[Estimate, int]:
    """The correlation of the ranks' departures from each person's means, with the jackknife's interval by person."""
    first, second = (ranks - means_of(person, ranks)[person] for ranks in map(stats.rankdata, (values, anchor)))
    sums = np.column_stack([np.bincount(person, one) for one in (first * second, first**2, second**2)])
    is_rated_anew = sums[:, 2] > ROUNDING
    sums, family = sums[is_rated_anew], family[is_rated_anew]
    need_people(int(np.sum(sums[:, 1] > ROUNDING)), "in whom both change", LEAST_FOR_A_CORRELATION)
    totals = np.vstack([sums.sum(axis=0), sums.sum(axis=0) - sums])
    rhos = totals[:, 0] / np.sqrt(totals[:, 1] * totals[:, 2])
    whole, *left_out = np.arctanh(np.clip(rhos, -NEARLY_ONE, NEARLY_ONE))
    error, freedom = reach_of(np.array(left_out))
    error, freedom = max(error, ROUNDING), min(freedom, len(sums) - 2)
    reach = special.stdtrit(freedom, UPPER_QUANTILE) * error
    p_value = 2 * special.stdtr(freedom, -abs(whole) / error)
    found = Estimate(float(rhos[0]), np.tanh(whole - reach), np.tanh(whole + reach), float(p_value))
    return design_effect(family, np.array(left_out)).widened(found, is_correlation=True), len(sums)


def known_groups(records: Records, values: FloatArray, levels: pd.Series) -> Iterator[Row]:
    """A row for each level. A person counts once, in their first level, and the test is Kruskal-Wallis's."""
    table = pd.DataFrame({"person": records.person, "value": values, "level": levels}).dropna()
    table = table[table["level"] == table.groupby("person")["level"].transform("first")]
    people = table.groupby(["level", "person"])["value"].mean()
    samples = {level: own.to_numpy() for level, own in people.groupby("level")}
    try:
        test = _test_of_groups(records, people[people.groupby("level").transform("size") >= LEAST_PEOPLE])
    except Withheld as reason:
        test = {"withheld": str(reason)}
    order = sorted(samples)
    with suppress(ValueError):
        order = sorted(samples, key=float)
    for level in order:
        lower, median, upper = np.percentile(samples[level], [25, 50, 75])
        row = {"level": level, "people": len(samples[level]), "median": median}
        yield row | {"lower_quartile": lower, "upper_quartile": upper} | test


def _test_of_groups(records: Records, means: pd.Series) -> Row:
    """`means` are by level and person. Relatives count as much as in the level where they matter most."""
    level, values = pd.factorize(means.index.get_level_values("level"))[0], means.to_numpy()
    if (count := len(set(level))) < 2 or not varies(values):
        raise Withheld(f"it needs two groups of {LEAST_PEOPLE} people, and a measure that differs among them")
    statistic, p_value = stats.kruskal(*(values[level == number] for number in range(count)))
    family, ranks = records.families_of(means.index.get_level_values("person").to_numpy()), stats.rankdata(values)
    effects = [difference_effect(family, ranks, level == number) for number in range(count)]
    p_value = max(effect.raised(p_value, count - 1) for effect in effects)
    return {"effect_size": statistic / (len(values) - 1), "p_value": p_value}
