"""How a measure moves over time in each arm, and how the arms differ."""

from dataclasses import dataclass

import numpy as np

from pdbio._arrays import BoolArray, FloatArray
from pdbio.endpoints._intervals import (
    LEAST_PEOPLE,
    ROUNDING,
    Estimate,
    Withheld,
    is_far_from_normal,
    need_people,
    standardised,
    standardised_mean,
    t_estimate,
    varies,
)
from pdbio.endpoints._mixed_model import MixedFit, fit_mixed
from pdbio.endpoints._regression import regress
from pdbio.endpoints._relatives import DesignEffect, design_effect, difference_effect
from pdbio.endpoints._trial import (
    CONTROL,
    MOST_OF_THE_STUDY,
    NO_ARM,
    Records,
    Row,
    first_rows,
    means_of,
    numbered,
    spans_of,
)
from pdbio.endpoints._validity import LEAST_FOR_A_CORRELATION, rank_correlation
from pdbio.metrics import carriers_of

LEAST_LINK = 0.3  # the correlation of changes from which an anchor is usually trusted to say what matters


@dataclass(frozen=True)
class Slope:
    """`influence` is how far each of the `people` moves it."""

    value: float
    error: float
    freedom: float
    influence: FloatArray
    people: int
    is_skewed: bool
    relatives: DesignEffect

    @property
    def estimate(self) -> Estimate:
        return self.relatives.widened(t_estimate(self.value, self.error, self.freedom, self.influence, self.is_skewed))


class Course:
    """One measure's mixed model. It is fitted to the mean of each visit, with the state and the device held equal."""

    def __init__(self, records: Records, values: FloatArray, follow_up: float) -> None:
        self.follow_up = follow_up
        visits, values = _visit_means(records, values, np.isfinite(values) & np.isfinite(records.time))
        is_followed = spans_of(visits.person, visits.time) > 0
        self.followed = np.bincount(visits.arm[first_rows(visits.person)][is_followed], minlength=records.arm.max() + 1)
        need_people(int(self.followed.max(initial=0)), "in an arm who were seen at two times")
        self.arms = np.flatnonzero(self.followed >= LEAST_PEOPLE).tolist()
        kept = np.isin(visits.arm, self.arms)
        self.visits, values = visits.take(kept), values[kept]
        self.person = numbered(self.visits.person)
        centred = values - means_of(self.person, values)[self.person]
        if not varies(centred, np.abs(values).max()):
            raise Withheld("it is the same at all of a person's visits")
        self.time = (self.visits.time - self.visits.time.mean()) / follow_up
        in_arm = self.visits.arm[:, None] == self.arms
        held = _held_equal(self.visits, in_arm)
        terms = np.column_stack([in_arm * self.time[:, None], in_arm, held])
        within = terms - np.column_stack([means_of(self.person, one) for one in terms.T])[self.person]
        if _rank(within) < len(self.arms) + _rank(within[:, len(self.arms) :]):
            raise Withheld("time cannot be told from the change of device or of state that goes with it")
        levels = means_of(self.person, values - means_of(numbered(self.visits.arm), values)[numbered(self.visits.arm)])
        self.is_skewed = is_far_from_normal(levels)
        if not varies(centred - within @ np.linalg.lstsq(within, centred, rcond=ROUNDING)[0], np.abs(values).max()):
            raise Withheld("it changes exactly alike in everyone, as a clock does")
        self.size = float(values.std())
        self.fit: MixedFit = fit_mixed(self.person, self.time, terms, (values - values.mean()) / self.size)
        self.values = values - held @ self.fit.effects[2 * len(self.arms) :] * self.size

    def slope(self, arm: int, less: int | None = None) -> Slope:
        """Per unit of time. Its error is the jackknife's by person, so it rests on no shape of the people's courses.

        With complete visits this is Welch's test of each person's own slope.
        """
        arms = [arm] if less is None else [arm, less]
        weights = np.zeros(len(self.fit.effects))
        for own, sign in zip(arms, (1, -1), strict=False):
            need_people(int(self.followed[own]), "in the arm who were seen at two times")
            weights[self.arms.index(own)] = sign * self.size / self.follow_up
        influence = self.fit.influence @ weights
        direction = np.linalg.solve(self.fit.information.sum(axis=0), weights)
        shares = self.fit.information @ direction @ direction
        arm_of = self.visits.arm[first_rows(self.person)]
        counts = np.array([carriers_of([shares[arm_of == own] / shares.sum()]) for own in arms])
        if counts.min() < LEAST_PEOPLE - 2:
            raise Withheld(f"the slope rests on the equal of {counts.min():.1f} people")
        variances = np.array([np.sum(influence[arm_of == own] ** 2) for own in arms]) * (counts - 1) / counts
        if not varies(influence, self.size / self.follow_up):
            raise Withheld("it changes alike in everyone, so it has no error to test against")
        error = np.sqrt(variances.sum() + np.sum(influence[~np.isin(arm_of, arms)] ** 2))
        freedom = variances.sum() ** 2 / np.sum(variances**2 / (counts - 1))
        people = int(self.followed[arms].sum())
        in_arms = np.isin(arm_of, arms)
        in_own_arm = shares[in_arms] / np.bincount(arm_of, shares)[arm_of[in_arms]]
        relatives = design_effect(self.visits.families_of()[in_arms], influence[in_arms], in_own_arm)
        value = float(weights @ self.fit.effects)
        return Slope(value, error, freedom, influence[in_arms], people, self.is_skewed, relatives)

    def changes(self, rows: BoolArray | None = None) -> tuple[Records, FloatArray]:
        """The first visit, and the change from that to the last, of those who did not drop out.

        Each change is scaled to the study's usual length.
        """
        visits, values = (self.visits, self.values) if rows is None else (self.visits.take(rows), self.values[rows])
        moment = numbered(visits.person, visits.time)
        visits, means = visits.take(first_rows(moment)), means_of(moment, values)
        first, spans = first_rows(visits.person), spans_of(visits.person, visits.time)
        last = np.append(first[1:], len(means))[: len(first)] - 1
        stayed = spans >= MOST_OF_THE_STUDY * self.follow_up
        first, last = first[stayed], last[stayed]
        return visits.take(first), (means[last] - means[first]) * self.follow_up / spans[stayed]


def change(course: Course, arm: int, less: int | None = None) -> Row:
    slope = course.slope(arm, less)
    estimate = slope.estimate
    row = estimate.as_row("slope") | {"p_value": estimate.p_value, "people": slope.people}
    try:
        return row | _response(*course.changes(), arm, less).as_row("srm", "srm")
    except Withheld as reason:
        return row | {"withheld": f"srm: {reason}"}


def beside_anchor(course: Course, anchor: Course, arm: int, less: int | None = None) -> Row:
    """The standardised responses of both, on the people and the visits that have both."""
    try:
        people, own, of_anchor = _shared_changes(course, anchor)
        both = [_standardised_change(people, changes, arm, less)[0] for changes in (own, of_anchor)]
    except Withheld:
        return {}
    count = int(np.sum((people.arm == arm) | (people.arm == less)))
    return {"shared_srm": both[0], "anchor_srm": both[1], "shared_people": count}


def important_change(course: Course, anchor: Course, points: float) -> Row:
    """The change of the measure that goes with a rise of so many `points` in the anchor, by regression."""
    people, own, of_anchor = _shared_changes(course, anchor)
    need_people(len(own), "with a change of both", LEAST_FOR_A_CORRELATION)
    link = rank_correlation(people.family, np.column_stack([own, of_anchor]))
    row = {"rho": link.value, "people": len(own)}
    if abs(link.value) < LEAST_LINK or link.low <= 0 <= link.high:
        return row | {"withheld": f"its changes are not shown to follow the anchor's, by {LEAST_LINK} or more"}
    centred = of_anchor - of_anchor.mean()
    fit = regress(own, np.column_stack([np.ones(len(own)), centred / points]))
    found = t_estimate(fit.coefficients[1], fit.robust_errors[1], fit.degrees_of_freedom, fit.residuals * centred)
    return row | design_effect(people.family, fit.residuals * centred).widened(found).as_row("important_change")


def _shared_changes(course: Course, anchor: Course) -> tuple[Records, FloatArray, FloatArray]:
    own, other = (one.visits.person + 1j * one.visits.time for one in (course, anchor))
    if not np.isin(own, other).any():
        raise Withheld("the measure and the anchor share no visit")
    return *course.changes(np.isin(own, other)), anchor.changes(np.isin(other, own))[1]


def _standardised_change(people: Records, changes: FloatArray, arm: int, less: int | None) -> tuple[float, FloatArray]:
    """The mean change over its standard deviation, and the residuals. Of a difference, both arms' are pooled."""
    samples = [changes[people.arm == own] for own in (arm, less) if own is not None]
    need_people(min(map(len, samples)), "in an arm who stayed to the end")
    residuals = np.concatenate([one - one.mean() for one in samples])
    if not varies(residuals, np.abs(changes).max()):
        raise Withheld("it changes alike in everyone")
    if less is None:
        return float(samples[0].mean() / samples[0].std(ddof=1)), residuals
    return (samples[0].mean() - samples[1].mean()) / residuals.std(ddof=2), residuals


def _response(people: Records, changes: FloatArray, arm: int, less: int | None) -> Estimate:
    effect, residuals = _standardised_change(people, changes, arm, less)
    in_arm, in_other = people.arm == arm, people.arm == less
    if less is None:
        return design_effect(people.family[in_arm], residuals).widened(standardised_mean(changes[in_arm]))
    of_means = sum(changes[rows].var(ddof=1) / rows.sum() for rows in (in_arm, in_other)) / residuals.var(ddof=2)
    found = standardised(effect, residuals, len(residuals) - 2, of_means - 1 / len(residuals))
    both = in_arm | in_other
    return difference_effect(people.family[both], changes[both], in_arm[both]).widened(found)


def _visit_means(records: Records, values: FloatArray, kept: BoolArray) -> tuple[Records, FloatArray]:
    """Records of one visit share its good or bad day, so they are no independent evidence of the course."""
    kept = kept & (records.arm != NO_ARM)
    records, values = records.take(kept), values[kept]
    if not len(values):
        return records, values
    visit = numbered(records.person, records.time, records.state, records.device)
    return records.take(first_rows(visit)), means_of(visit, values)


def _held_equal(visits: Records, in_arm: BoolArray) -> FloatArray:
    """A column for each state and device that someone enters or leaves."""
    columns: list[BoolArray] = []
    for levels in (visits.state, visits.device):
        switches = np.flatnonzero((np.diff(levels) != 0) & (np.diff(visits.person) == 0))
        for level in np.unique([levels[switches], levels[switches + 1]]):
            if _rank(np.column_stack([in_arm, *columns, levels == level])) > in_arm.shape[1] + len(columns):
                columns.append(levels == level)
    return np.array(columns, float).reshape(len(columns), len(in_arm)).T


def _rank(columns: FloatArray) -> int:
    return int(np.linalg.matrix_rank(columns.astype(float), tol=1e-6))


def groups_of(arms: list[str]) -> dict[str, tuple[int, int | None]]:
    """Each arm, and then each difference from the control."""
    own: dict[str, tuple[int, int | None]] = {name: (number, None) for number, name in enumerate(arms)}
    return own | {f"{name} - {arms[CONTROL]}": (number, CONTROL) for number, name in enumerate(arms) if number}
