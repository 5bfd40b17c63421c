"""How well a measure repeats among the records of one person at one time and in one state."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse, special

from pdbio._arrays import FloatArray, IntArray
from pdbio.endpoints._intervals import (
    LEVEL,
    ROUNDING,
    UPPER_QUANTILE,
    Estimate,
    Withheld,
    Z,
    half_width,
    mean_estimate,
    need_people,
    normality,
    varies,
)
from pdbio.endpoints._relatives import design_effect
from pdbio.endpoints._trial import Records, Row, first_rows, means_of, numbered

GOOD_ICC = 0.8
_CLEARLY_NOT_NORMAL, _UNSEEN_ERROR_SD = 0.01, 3.5


@dataclass(frozen=True)
class _Squares:
    """The two-way analysis of variance, by occasion and by the number of the repeat.

    With unequal numbers of records, the repeats' effects are fitted as in Henderson's third method, and all occasions'
    means count alike. `between` and `error` are each person's sums of squares, beside their degrees of freedom.
    """

    between: FloatArray
    between_freedom: FloatArray
    error: FloatArray
    error_freedom: FloatArray
    of_repeats: float  # a mean square
    repeats_freedom: int
    repeats_share: float  # its weight in the variance within people
    records: float  # of an occasion, as a harmonic mean
    has_one_occasion_each: bool
    samples: tuple[FloatArray, FloatArray]  # of the means and of the errors, to test for normality

    @property
    def mean_between(self) -> float:
        return float(self.between.sum() / self.between_freedom.sum())

    @property
    def mean_error(self) -> float:
        return float(self.error.sum() / self.error_freedom.sum())

    @property
    def variance_within(self) -> float:
        return self.repeats_share * self.of_repeats + (1 - self.repeats_share) * self.mean_error

    @property
    def influence(self) -> FloatArray:
        """The logarithm of the mean squares' ratio, with each person left out in turn."""
        return _without_each(self.between, self.between_freedom) - _without_each(self.error, self.error_freedom)

    def icc(self, factor: float = 1) -> float:
        """If the mean square between people were `factor` times as large."""
        of_people = (self.mean_between * factor - self.mean_error) / self.records
        return max(of_people / (of_people + self.variance_within), -1)


def reliability(records: Records, values: FloatArray) -> Row:
    """The ICC of absolute agreement for one record: McGraw and Wong's ICC(A,1), Shrout and Fleiss's ICC(2,1)."""
    records, values = repeated(records, values)
    squares = _squares(records, values)
    people = len(squares.between)
    relatives, sem = design_effect(records.families_of(), squares.influence), math.sqrt(squares.variance_within)
    icc, textbook = (
        relatives.widened(estimate, is_correlation=True)
        for estimate in (_icc(squares), Estimate(squares.icc(), *_textbook_limits(squares)))
    )
    # By Spearman and Brown's formula
    needed = GOOD_ICC * (1 - icc.value) / ((1 - GOOD_ICC) * icc.value) if textbook.low > 0 else np.nan
    row = icc.as_row("icc") | {"sem": sem, "mdc95": Z * math.sqrt(2) * sem, "people": people, "records": len(values)}
    row |= {"textbook_low": textbook.low, "textbook_high": textbook.high}
    return row | {"records_for_icc_80": np.ceil(needed - ROUNDING)} | _practice(records, values)


def bare_icc(records: Records, values: FloatArray) -> Row:
    """For choosing measures, without the slow intervals."""
    return {"icc": _squares(*repeated(records, values)).icc()}


def repeated(records: Records, values: FloatArray) -> tuple[Records, FloatArray]:
    """Of the occasions at which the measure was taken twice or more."""
    is_given = np.isfinite(values)
    kept = is_given & (np.bincount(records.occasion, is_given)[records.occasion] > 1)
    return records.take(kept), values[kept]


def first_two(records: Records) -> IntArray:
    """The row of each occasion's first record. The next row is its second."""
    return first_rows(records.occasion)


def _squares(records: Records, values: FloatArray) -> _Squares:
    person, occasion = numbered(records.person), numbered(records.occasion)
    need_people(len(set(person)), "with two records at one time and in one state")
    if not varies(values - means_of(occasion, values)[occasion], np.abs(values).max()):
        raise Withheld("it is the same in all records of a visit, so it was not taken anew")
    values = values - values.mean()
    repeat, sizes = numbered(records.repeat), np.bincount(occasion)
    taken = sparse.csr_array((1 / np.sqrt(sizes[occasion]), (occasion, repeat)))
    information = np.diag(np.bincount(repeat)) - (taken.T @ taken).toarray()
    totals = np.bincount(repeat, values - means_of(occasion, values)[occasion])
    effects, _, rank, _ = np.linalg.lstsq(information, totals, rcond=ROUNDING)
    means = means_of(occasion, values - effects[repeat])
    errors = values - effects[repeat] - means[occasion]

    # Each arm's drift, and the gap between its states, would pass for differences between people.
    occasions = records.take(first_rows(occasion))
    shared = np.column_stack([occasions.state[:, None] == np.unique(occasions.state), np.nan_to_num(occasions.time)])
    shared = np.hstack([shared * (occasions.arm == arm)[:, None] for arm in np.unique(occasions.arm)])
    fitted, _, shared_rank, _ = np.linalg.lstsq(shared, means, rcond=ROUNDING)
    departures, owner = means - shared @ fitted, person[first_rows(occasion)]
    harmonic, error_freedom = 1 / np.mean(1 / sizes), np.bincount(owner, sizes - 1)
    if error_freedom.sum() <= rank or len(sizes) <= shared_rank + 1:
        raise Withheld("too few records remain beside the effects of their order, state and time")
    seconds_error = errors[first_two(records) + 1]  # an occasion's errors add up to 0, so one of them is tested
    return _Squares(
        harmonic * np.bincount(owner, departures**2),
        np.bincount(owner) * (1 - shared_rank / len(sizes)),
        np.bincount(person, errors**2).astype(float),
        error_freedom * (1 - rank / error_freedom.sum()),
        float(effects @ totals / rank),
        int(rank),
        float(rank / np.trace(information)),
        float(harmonic),
        len(sizes) == person.max() + 1,
        (departures, seconds_error if sizes.max() == 2 else errors),
    )


def _textbook_limits(squares: _Squares, freedom_share: float = 1) -> tuple[float, float]:
    """McGraw and Wong's, which hold for normal values of independent occasions."""
    odds = squares.records * max(squares.icc(), 0) / max(1 - squares.icc(), ROUNDING)
    of_repeats = odds * squares.repeats_share * squares.of_repeats
    of_error = (1 + odds * (1 - squares.repeats_share)) * squares.mean_error
    within_freedom = (of_repeats + of_error) ** 2 / (
        of_repeats**2 / squares.repeats_freedom + of_error**2 / squares.error_freedom.sum()
    )
    freedom = freedom_share * np.array([squares.between_freedom.sum(), within_freedom])
    down, up = special.fdtri(freedom, freedom[::-1], UPPER_QUANTILE)
    return squares.icc(1 / down), squares.icc(up)


def _icc(squares: _Squares) -> Estimate:
    """The interval is the widest of those that the values call for."""
    low, high = _textbook_limits(squares)
    # A small sample may happen to lack the rare large errors that real measures have.
    freedom = squares.error_freedom.sum()
    with_one = replace(squares, error=squares.error * (freedom + _UNSEEN_ERROR_SD**2) / (freedom + 1))
    limits = [low, high, _textbook_limits(with_one)[0]]
    p_value = min(map(normality, squares.samples))
    if p_value < _CLEARLY_NOT_NORMAL:  # a sample seldom shows the whole of a long tail
        limits += _textbook_limits(squares, 0.5)
    if p_value < LEVEL or not squares.has_one_occasion_each:
        factor = math.exp(min(half_width(squares.influence), 50))
        limits += [squares.icc(1 / factor), squares.icc(factor)]
    return Estimate(squares.icc(), min(limits), max(limits))


def _without_each(sums: FloatArray, freedom: FloatArray) -> FloatArray:
    """The logarithm of the mean square, with each person left out in turn."""
    rest = np.maximum(sums.sum() - sums, max(ROUNDING * sums.sum(), np.finfo(float).tiny))
    return np.log(rest / (freedom.sum() - freedom))


def _practice(records: Records, values: FloatArray) -> Row:
    """The second record less the first, where their order is known."""
    first = first_two(records)
    first = first[(records.repeat[first + 1] == 1) & (records.order[first + 1] > records.order[first])]
    gains = means_of(numbered(records.person[first]), values[first + 1] - values[first]) if len(first) else values[:0]
    try:
        need_people(len(gains), "whose records have a known order")
        relatives = design_effect(records.take(first).families_of(), gains)
    except Withheld as reason:
        return {"withheld": f"practice: {reason}"}
    if not varies(gains, np.abs(values).max()):
        return {"practice": gains.mean()}
    found = relatives.widened(mean_estimate(gains))
    return found.as_row("practice", "practice") | {"practice_p_value": found.p_value}
