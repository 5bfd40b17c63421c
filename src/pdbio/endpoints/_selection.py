"""The best of many measures, and a composite of them, each scored on people who had no part in the choice."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.covariance import LedoitWolf

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio._seeds import derive_seed
from pdbio.endpoints._assessing import qualities_of
from pdbio.endpoints._design import Aims
from pdbio.endpoints._faults import faults_of
from pdbio.endpoints._intervals import ROUNDING, Estimate, Withheld, need_people, standardised_mean, varies
from pdbio.endpoints._relatives import design_effect
from pdbio.endpoints._rows import Rows, save_rows, table_of
from pdbio.endpoints._sample_size import people_needed
from pdbio.endpoints._states import pairs_of
from pdbio.endpoints._trial import CONTROL, NO_ARM, Records, Row, Trial, load_trial, numbered
from pdbio.endpoints._validity import person_means, rank_correlation
from pdbio.learning import deal

BEST, COMPOSITE = "best measure", "composite"
CHANGE, STATE, ANCHOR = "change", "state", "anchor "  # the aims; an anchor's name follows
LEAST_TO_CHOOSE = 10
_FILLED_SHARE = 0.8  # of the people, for a measure to be a candidate
_LEAST_T, _MOST_PARTS = 2, 20  # of the measures that enter a composite
_HALF_OF_THE_STUDY = 0.5
# Each person helps to choose for the other folds. Where nothing stands out, that doubles the variance in five folds,
# and lengthens its upper tail. With more folds a lucky measure would win in nearly all of them.
_FOLDS, _WIDENING = 5, 2.5


@dataclass(frozen=True)
class _Contest:
    """`values` has a row for each person and a column for each measure. Only the people who `count` choose.

    The aim is the largest mean over its deviation, or with an `anchor` the largest correlation with that.
    """

    aim: str
    values: pd.DataFrame
    family: IntArray
    count: BoolArray
    anchor: FloatArray | None = None
    followed_share: float = 1  # of those who were enrolled

    def among(self, measures: list[str]) -> "_Contest":
        if not measures:
            raise Withheld("every measure is ruled out")
        return replace(self, values=self.values[measures])

    def strengths(self, people: BoolArray) -> tuple[IntArray, FloatArray]:
        """The places of the measures that are candidates among these people, the strongest first, and how strong."""
        values = self.values.to_numpy(float)[people]
        counts = np.isfinite(values).sum(axis=0)
        places = np.flatnonzero(counts >= max(_FILLED_SHARE * counts.max(), 2))
        places = places[np.nanstd(values[:, places], axis=0) > ROUNDING * np.nanmax(np.abs(values[:, places]), axis=0)]
        if not len(places):
            raise Withheld("no measure differs between the people who choose")
        values = values[:, places]
        if self.anchor is None:
            strengths = np.nanmean(values, axis=0) / np.nanstd(values, axis=0, ddof=1)
        else:
            ranks = pd.DataFrame(values).rank()
            strengths = ranks.corrwith(pd.Series(self.anchor[people]).rank()).fillna(0).to_numpy()
        order = np.argsort(-np.abs(strengths), kind="stable")
        return places[order], strengths[order]


def select_measures(trial: Path, aims: Aims, seed: int, rows: Path) -> None:
    save_rows(rows, selections(load_trial(trial), aims, seed))


def selections(trial: Trial, aims: Aims, seed: int) -> Rows:
    found: Rows = {"selection": [], "composite": [], "held_out": []}
    names = [name for name in trial.measures if name not in (*trial.facts.copies, *trial.facts.ratings)]
    if len(names) < 2 or not (contests := [*_contests(trial, trial.measures[names])]):
        return found
    fold = _folds(trial.arrays.family, contests, derive_seed(seed, "selection"))
    everyone = trial.records.assign(fold=fold).groupby("person")[["subject", "fold"]].first()
    final = _candidates(trial, names)
    has_enough = final and len(set(trial.arrays.family)) >= LEAST_TO_CHOOSE
    candidates = {number: _candidates(trial.take(fold != number), names) for number in set(fold) if has_enough}
    for contest in contests:
        people = everyone.loc[contest.values.index]
        for choice in (BEST, COMPOSITE) if contest.anchor is None else (BEST,):
            about = {"aim": contest.aim, "choice": choice}
            try:
                need_people(len(set(contest.family[contest.count])), "who are unrelated", LEAST_TO_CHOOSE)
                apparent = _apparent(contest.among(final), choice)
                scored, scores = _held_out(contest, choice, people["fold"].to_numpy(), candidates)
                found["selection"].append(about | apparent | _figures(scored, scores, aims))
            except Withheld as reason:
                found["selection"].append(about | {"withheld": str(reason)})
                continue
            found["held_out"] += people.assign(**about, score=scores).to_dict("records")
            if choice == COMPOSITE:
                found["composite"] += _parts(contest.among(final))
    return found


def _parts(contest: _Contest) -> list[Row]:
    """Of the composite that all people make."""
    places, weights = _weights(contest, COMPOSITE, contest.count)
    deviations = contest.values.iloc[contest.count, places].std()
    table = pd.DataFrame({"aim": contest.aim, "weight": weights, "weight_per_sd": weights * deviations})
    return list(table.reset_index(names="measure").to_dict("records"))


def _contests(trial: Trial, measures: pd.DataFrame) -> Iterator[_Contest]:
    """A person's values come from their own records alone."""
    records = trial.arrays
    if trial.facts.follow_up:
        kept = np.isfinite(records.time) & (records.arm != NO_ARM) & trial.is_measured
        changes = _own_changes(records.take(kept), measures[kept], trial.facts.follow_up)
        is_control = pd.Series(records.arm == CONTROL).groupby(records.person).first()[changes.index].to_numpy()
        is_followed = changes.notna().any(axis=1).to_numpy()
        share = float(np.sum(is_followed & is_control) / max(is_control.sum(), 1))
        changes = changes[is_followed]
        yield _Contest(
            CHANGE, changes, records.families_of(changes.index), is_control[is_followed], followed_share=share
        )
    if trial.facts.states:
        pairs = {name: pairs_of(records, values.to_numpy()) for name, values in measures.items()}
        differences = pd.DataFrame({name: pd.Series(own.second - own.first, own.person) for name, own in pairs.items()})
        yield _Contest(STATE, differences, records.families_of(differences.index), np.ones(len(differences), bool))
    for name, anchor in trial.anchors.items():
        rated = anchor.notna().to_numpy() & trial.is_measured
        means = measures[rated].groupby(records.person[rated]).mean()
        ratings = person_means(numbered(records.person[rated]), anchor[rated].to_numpy())
        yield _Contest(f"{ANCHOR}{name}", means, records.families_of(means.index), np.ones(len(means), bool), ratings)


def _own_changes(records: Records, measures: pd.DataFrame, follow_up: float) -> pd.DataFrame:
    """Over the study's length, by the slope among a person's records in one state and on one device."""
    cell = numbered(records.person, records.state, records.device)
    times = measures.notna().mul(records.time / follow_up, axis=0).where(measures.notna())
    spans = (times.groupby(cell).transform("max") - times.groupby(cell).transform("min")).groupby(records.person).max()
    times, measures = (table - table.groupby(cell).transform("mean") for table in (times, measures))
    slopes = (times * measures).groupby(records.person).sum() / (times**2).groupby(records.person).sum()
    return slopes.where(spans >= _HALF_OF_THE_STUDY - ROUNDING)


def _folds(family: IntArray, contests: list[_Contest], seed: int) -> IntArray:
    """For each record. All contests share the folds, and each one's people are spread evenly over them."""
    families, places = np.unique(family, return_inverse=True)
    strata = numbered(*(np.isin(families, contest.family[contest.count]) for contest in contests))
    return deal(strata, _FOLDS, seed)[places]


def _candidates(trial: Trial, names: list[str]) -> list[str]:
    """Those that the verdict on these people would find no fault with."""
    faults = faults_of(trial, {name: table_of(name, rows) for name, rows in qualities_of(trial).items()})
    return [name for name in names if not faults[name]]


def _held_out(
    contest: _Contest, choice: str, fold: IntArray, candidates: dict[int, list[str]]
) -> tuple[_Contest, FloatArray]:
    """Each person's score by the choice of the other folds, and the contest in which those count who got a choice."""
    scores, has_choice = np.full(len(fold), np.nan), np.array([bool(candidates[number]) for number in fold])
    need_people(int(np.sum(contest.count & has_choice)), "for whom the other folds left a measure", LEAST_TO_CHOOSE)
    for number in np.unique(fold[has_choice]):
        training = contest.count & (fold != number)
        scores[fold == number] = _scores(contest.among(candidates[number]), choice, training)[fold == number]
    return replace(contest, count=contest.count & has_choice), scores


def _weights(contest: _Contest, choice: str, training: BoolArray) -> tuple[IntArray, FloatArray]:
    """Measures' places and weights. Among the `training` people the sum has a positive mean and a mean square of 1.

    A composite takes the measures that move, and weighs them as Hotelling's test would, with a shrunk covariance.
    """
    places, strengths = contest.strengths(training)
    moving = int(np.sum(np.abs(strengths) * np.sqrt(training.sum()) >= _LEAST_T))
    count = 1 if choice == BEST else np.clip(moving, 2, _MOST_PARTS)
    places, strengths = places[:count], strengths[:count]
    values = contest.values.to_numpy(float)[training][:, places]
    deviations = np.nanstd(values, axis=0, ddof=1)
    weights = np.copysign(1, strengths)
    if len(places) > 1:
        scores = np.nan_to_num((values - np.nanmean(values, axis=0)) / deviations)
        weights = LedoitWolf().fit(scores).precision_ @ strengths
    # The deviation would differ more between folds, which would add to the noise of a strong measure.
    size = np.sqrt(np.mean((np.nan_to_num(values / deviations) @ weights) ** 2))
    return places, weights / deviations / (size or 1)


def _scores(contest: _Contest, choice: str, training: BoolArray) -> FloatArray:
    """Of everyone. In a composite, a measure that someone lacks counts as unchanged."""
    places, weights = _weights(contest, choice, training)
    values = contest.values.to_numpy(float)[:, places]
    scores = np.where(np.isfinite(values).any(axis=1), np.nan_to_num(values) @ weights, np.nan)
    if contest.anchor is None:
        return scores
    known = np.sort(scores[training & np.isfinite(scores)])  # so that different folds' measures share a scale
    below = np.searchsorted(known, scores, "left") + np.searchsorted(known, scores, "right")
    return np.where(np.isfinite(scores), below / 2 / len(known), np.nan)


def _apparent(contest: _Contest, choice: str) -> Row:
    """Of the choice that all people make."""
    measure = contest.values.columns[_weights(contest, choice, contest.count)[0][0]] if choice == BEST else ""
    return {"measure": measure, "apparent": _estimate(contest, _scores(contest, choice, contest.count)).value}


def _figures(contest: _Contest, held_out: FloatArray, aims: Aims) -> Row:
    found = _estimate(contest, held_out)
    row: Row = found.as_row("held_out") | {"people": int(np.isfinite(held_out[contest.count]).sum())}
    if contest.aim != CHANGE:
        return row
    if found.low <= 0:
        return row | {"withheld": "people_per_arm: it is not shown to change in the people who did not choose it"}
    if aims.duration is not None:
        return row | {"withheld": "people_per_arm: it is given only for a trial as long as this study"}
    share = contest.followed_share * row["people"] / contest.count.sum()
    per_enrolled = Estimate(*np.sqrt(share) * np.array([found.value, found.low, found.high]))
    kept = contest.count & np.isfinite(held_out)
    unrelated = round(row["people"] / share) / design_effect(contest.family[kept], held_out[kept]).factor
    needed = people_needed(per_enrolled, unrelated, aims)
    names = {"people_per_arm": "people_per_arm", "per_arm_low": "ci_low", "per_arm_high": "ci_high"}
    return row | {name: needed[own] for name, own in names.items()}


def _estimate(contest: _Contest, scores: FloatArray) -> Estimate:
    kept = contest.count & np.isfinite(scores)
    need_people(int(kept.sum()), "with a score", LEAST_TO_CHOOSE)
    if not varies(scores[kept]):
        raise Withheld("the score is the same in everyone")
    if contest.anchor is None:
        found = standardised_mean(scores[kept], more_variance=(_WIDENING - 1) / kept.sum())
        return design_effect(contest.family[kept], scores[kept]).widened(found)
    columns = np.column_stack([scores[kept], contest.anchor[kept]])
    return rank_correlation(contest.family[kept], columns, widening=_WIDENING)
