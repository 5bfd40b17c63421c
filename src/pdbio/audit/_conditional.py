"""Does a score tell of the label, given all else that is known of people?

The mean rank of the cases' scores, less the controls', is the AUROC less 0.5. Here that difference is taken in a
regression that also holds the confounds. Their terms are chosen by double selection (Belloni, Chernozhukov and Hansen
2014): a term enters if it tells of the score or of the label, so a bias needs a term that both choices missed.

Any outcome can take the label's place, as `Scoring.as_shares` gives it. Of several contrasts the mean is taken.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import special

from pdbio._arrays import Array, FloatArray, IntArray
from pdbio.audit._regression import TINY, Regression
from pdbio.audit._remainder import remainder_of
from pdbio.audit._terms import bends, curved_terms, is_measure, joined, levels_in, plain_terms, ranks
from pdbio.metrics import ranks_within

# No regression holds a confound perfectly equal, and in thousands of people any remainder would be significant.
LEAST_AUROC = 0.52
_PLAIN_SHARE, _ALL_SHARE = 1 / 3, 1 / 2  # the most terms per person
_MOST_CURVED_TERMS = 60  # in each round
_FALSE_ENTRY = 0.1  # the chance, for each target, that a round lets in a curved term that tells of nothing
_LEAST_BIAS, _FEW_COLUMNS, _FEW_PEOPLE = 4, 8, 150
_REMAINDER_LENIENCE = 2  # the remainder is a worst case already, so it is tested at 5% and not at 2.5%
_MOST_LEVERAGE = 0.75  # a term that only one person has is no reason to doubt all the others
_MANY_LEVELS, _CODE_CHANCE = 12, 0.02


@dataclass(frozen=True)
class Design:
    """`widening` multiplies the variance. People of one `cluster` count as one. Only the columns that have one of the
    `reliabilities` may be coarse or noisy. Those that are `straight` act along a line, if at all.

    With `is_within`, the rows are records, each cluster is a person, and only their own records are compared.
    """

    widening: float = 1
    cluster: IntArray | None = None
    reliabilities: dict[str, float] = field(default_factory=dict)
    straight: tuple[str, ...] = ()
    is_within: bool = False


PLAIN = Design()


@dataclass(frozen=True)
class Adjusted:
    """`floor` is the AUROC that the confounds could still give, and `p_value` tests one-sidedly against it.

    `comparable` is the size of a balanced cohort without confounds that would tell as much.
    """

    auroc: float
    ci_low: float
    ci_high: float
    p_value: float
    comparable: float
    floor: float = LEAST_AUROC


@dataclass(frozen=True)
class _Slope:
    """Of the score's rank on one contrast. `influence` is each cluster's, and `variance` the usual estimate."""

    value: float
    influence: FloatArray
    variance: float
    comparable: float
    freedom: float
    remainder: float


def adjusted_auroc(labels: Array, scores: FloatArray, known: pd.DataFrame, design: Design = PLAIN) -> Adjusted:
    """Without columns in `known` it is the ordinary AUROC. It is NaN where they give every label away.

    Its error is the larger of the jackknife's and the usual one, since either can be too small.
    """
    pairs = zip(labels.reshape(len(known), -1).T, scores.reshape(len(known), -1).T, strict=True)
    found = [_slope(label.astype(float), score, known, design) for label, score in pairs]
    if len(slopes := [one for one in found if one]) < len(found):
        return Adjusted(np.nan, np.nan, np.nan, np.nan, 0)
    influence = np.mean([one.influence for one in slopes], axis=0)
    usual = sum(one.variance for one in slopes) / len(slopes) ** 2
    error = np.sqrt(design.widening * max(influence @ influence, usual)) + TINY
    auroc, comparable = 0.5 + np.mean([one.value for one in slopes]), min(one.comparable for one in slopes)
    freedom = max(min(comparable, *(one.freedom for one in slopes)), 1)
    reach = special.stdtrit(freedom, 0.975) * error
    floor = max(LEAST_AUROC, 0.5 + float(np.mean([one.remainder for one in slopes])))
    value, low, high = np.clip([auroc, auroc - reach, auroc + reach], 0, 1).tolist()
    over_least, over_floor = special.stdtr(freedom, (np.array([LEAST_AUROC, floor]) - auroc) / error)
    p_value = float(max(over_least, over_floor / _REMAINDER_LENIENCE))
    return Adjusted(value, low, high, p_value, comparable, min(floor, 1))


def _slope(label: FloatArray, score: FloatArray, known: pd.DataFrame, design: Design) -> _Slope | None:
    cluster = None if design.cluster is None else np.unique(design.cluster, return_inverse=True)[1]
    person = cluster if design.is_within else None
    targets = np.column_stack([label, ranks(score) if person is None else ranks_within(person, score[:, None])])
    fit, plain = _fitted(targets, known, design.straight, person)
    if codes := [name for name in known if name != "age" and _acts_as_a_code(known[name], fit)]:
        coded = known.join(known[codes].astype(str).add_suffix(" as a code"))
        fit, plain = _fitted(targets, coded, design.straight, person)
    centred = {name: fit.centred(terms) for name, terms in plain.items()} if design.reliabilities else {}
    remainder = remainder_of(fit.centred(targets), centred, design.reliabilities)
    label, rank = fit.residuals.T
    if (spread := float(label @ label)) < 1e-6 or fit.freedom < 3:
        return None
    slope = float(label @ rank) / spread
    errors, leverage = rank - slope * label, fit.leverage + label**2 / spread
    if person is not None:  # a person's own mean is left out with them
        leverage = np.minimum(np.bincount(person, leverage)[person] - 1, _MOST_LEVERAGE)
    influence = label * errors / np.maximum(1 - leverage, 1e-3) / spread
    influence = influence if cluster is None else np.bincount(cluster, influence).astype(float)
    variance = errors @ errors / (fit.freedom - 1) / spread
    return _Slope(slope, influence, variance, min(4 * spread, len(influence)), fit.freedom - 1, remainder / spread)


def _fitted(
    targets: FloatArray, known: pd.DataFrame, straight: tuple[str, ...], person: IntArray | None
) -> tuple[Regression, dict[str, FloatArray]]:
    people, both = len(targets), list(targets.T)
    levels = {name: levels_in(known[name]) for name in known if not is_measure(known[name])}
    widest = max(levels, key=lambda name: levels[name].max(), default="")
    if person is not None:
        fit = Regression(targets, person)
    elif widest and levels[widest].max() >= _MANY_LEVELS:
        fit, known = Regression(targets, levels[widest]), known.drop(columns=widest)
    else:
        fit = Regression(targets, np.zeros(people, int))
    by_column = plain_terms(known)
    plain = joined(list(by_column.values()), people)
    fit.select(plain, int(_PLAIN_SHARE * fit.freedom))
    known = known.drop(columns=list(straight), errors="ignore")
    # Among the terms of many columns, more tell a little of both targets by chance, and few people cannot spare them.
    least_bias = _LEAST_BIAS * (1 + 2 * np.log(max(known.shape[1] / _FEW_COLUMNS, 1)) * min(_FEW_PEOPLE / people, 1))
    curved = np.hstack([plain, curved_terms(known, both)])
    fit.select(curved, _room(fit), _FALSE_ENTRY, least_bias)
    if known.shape[1] > 1 and not straight:
        # Effects that add up on another scale, such as log-odds, bend along their sum.
        sums = (fit.targets - fit.residuals).round(9).T
        along = [term for one in sums for term in bends(one, both)]
        along += [(one - one.mean()) * (term - term.mean()) for one in sums for term in plain.T[:_MOST_CURVED_TERMS]]
        fit.select(np.column_stack([*along, curved]), _room(fit), _FALSE_ENTRY, least_bias)
    return fit, by_column


def _room(fit: Regression) -> int:
    terms = fit.basis.shape[1]
    return min(_MOST_CURVED_TERMS, int(_ALL_SHARE * (fit.freedom + terms)) - terms)


def _acts_as_a_code(values: pd.Series, fit: Regression) -> bool:
    """Whether people who share a number, such as a day or a room, are more alike than any smooth curve allows."""
    if not is_measure(values) or (values.dropna() % 1).any():
        return False
    level = levels_in(values)
    sizes = np.bincount(level)
    between, within = len(sizes) - 1, fit.freedom - len(sizes) + 1
    if between < 1 or within < 3:
        return False
    for residuals in fit.residuals.T:
        explained = np.sum(np.bincount(level, residuals) ** 2 / sizes)
        ratio = explained / between / ((residuals @ residuals - explained) / within + TINY)
        if special.fdtrc(between, within, ratio) < _CODE_CHANCE:
            return True
    return False
