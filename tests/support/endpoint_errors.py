"""How often the intervals of the endpoints analysis hold the truth, on one simulated study after another."""

from contextlib import suppress
from functools import cache

import numpy as np
import pandas as pd

from pdbio._seeds import derive_seed
from pdbio.endpoints._assessing import assessed
from pdbio.endpoints._change import Course, change, important_change
from pdbio.endpoints._coverage import coverage
from pdbio.endpoints._design import Aims
from pdbio.endpoints._intervals import Withheld
from pdbio.endpoints._reliability import reliability
from pdbio.endpoints._rows import tables_of
from pdbio.endpoints._sample_size import people_per_arm, sample_size
from pdbio.endpoints._selection import selections
from pdbio.endpoints._states import contrast
from pdbio.endpoints._trial import Facts, Records, Trial
from pdbio.endpoints._validity import known_groups, validity
from pdbio.endpoints._verdict import judge
from support.planted_trials import MONTHS, RelatedDraws, courses, crossover, linked_courses, ratings, retests, truths

EFFECT, YEARLY, LINK, SLOWING = 0.6, 0.5, 0.6, 0.5
COVERS, CALLS, POWER = "covers", "null called", "power"


def records_of(condition, shape, **given):
    """A record for each cell of a table with a row for each person."""
    known = {"person": np.arange(shape[0])[:, None], "time": np.nan, "state": 0, "arm": 0, "device": 0}
    known |= {
        "family": condition.families(shape[0]),
        "order": np.arange(shape[1], dtype=float),
        "repeat": 0,
        "occasion": np.arange(np.prod(shape)).reshape(shape),
    }
    return Records(**{name: np.broadcast_to(one, shape).ravel() for name, one in (known | given).items()})


def covers(row, truth, prefix="ci"):
    return row[f"{prefix}_low"] <= truth <= row[f"{prefix}_high"] if f"{prefix}_low" in row else np.nan


def called(row, name="p_value"):
    return row[name] < 0.05 if name in row else np.nan


def attempt(figures, *arguments):
    with suppress(Withheld):
        return figures(*arguments)
    return {}


def of_reliability(random, condition, people, true):
    values = condition.with_gaps(random, retests(random, condition, people))
    records = records_of(condition, values.shape, occasion=np.arange(people)[:, None], repeat=np.arange(3))
    row = attempt(reliability, records, values.ravel())
    return {(COVERS, "icc"): covers(row, true["icc"]), (CALLS, "practice"): called(row, "practice_p_value")}


def of_validity(random, condition, people, true):
    rows = []
    for link in (LINK, 0):
        values, rated, age = ratings(random, condition, people, link)
        values, person = condition.with_gaps(random, values).ravel(), np.repeat(np.arange(people), 3)
        rows.append(attempt(validity, records_of(condition, rated.shape), values, rated.ravel(), age[person]))
    names = {"rho": ("ci", ""), "rho_adjusted": ("adjusted", "adjusted_"), "rho_within": ("within", "within_")}
    found = {(COVERS, name): covers(rows[0], true[name], prefix) for name, (prefix, _) in names.items()}
    return found | {(CALLS, name): called(rows[1], f"{start}p_value") for name, (_, start) in names.items()}


def of_states(random, condition, people, true):
    rows = []
    for effect in (EFFECT, 0):
        values, order = crossover(random, condition, people, effect)
        records = records_of(condition, values.shape, state=np.arange(2), order=order)
        rows.append(attempt(contrast, records, condition.with_gaps(random, values).ravel()))
    return {
        (COVERS, "difference"): covers(rows[0], true["difference"]),
        (COVERS, "effect_size"): covers(rows[0], true["effect_size"], "effect"),
        (CALLS, "difference"): called(rows[1]),
    }


def course_of(random, condition, people, yearly, arms=1, slower=0.0):
    """Every second person of two arms has a slope that is `slower` by so much a month."""
    arm = np.arange(people)[:, None] % arms
    values = condition.with_gaps(random, courses(random, condition, people, yearly) - slower * arm * MONTHS)
    return attempt(Course, records_of(condition, values.shape, time=MONTHS, arm=arm), values.ravel(), 12)


def of_change(random, condition, people, true):
    slower = SLOWING * true["slope"]
    real, null = course_of(random, condition, people, YEARLY, 2, slower), course_of(random, condition, people, 0, 2)
    control, difference, null_control, null_difference = (
        attempt(change, course, *arms) if course else {} for course in (real, null) for arms in ((0,), (1, 0))
    )
    return {
        (COVERS, "slope"): covers(control, true["slope"]),
        (COVERS, "slope difference"): covers(difference, -slower),
        (COVERS, "srm"): covers(control, true["mean_change"] / true["change_sd"], "srm"),
        (COVERS, "srm difference"): covers(difference, -12 * slower / true["change_sd"], "srm"),
        (CALLS, "slope"): called(null_control),
        (CALLS, "slope difference"): called(null_difference),
    }


def of_important_change(random, condition, people, true):
    values, rated = linked_courses(random, condition, people)
    records = records_of(condition, values.shape, time=MONTHS)
    both = [attempt(Course, records, one.ravel(), 12) for one in (condition.with_gaps(random, values), rated)]
    row = attempt(important_change, *both, 1) if all(both) else {}
    return {(COVERS, "important_change"): covers(row, true["per_point"])}


@cache
def true_size(condition, duration):
    """Missed visits make a slope's variance depend on the model, so it is that of one very large study."""
    row = sample_size(course_of(np.random.default_rng(0), condition, 100_000, YEARLY), Aims(SLOWING, duration=duration))
    return people_per_arm(SLOWING * row["slope"] / row["slope_sd"], 0.8)


def of_sample_size(random, condition, people, true):
    """An untreated pilot advises a size, and a new trial of that size is run."""
    strangers = condition.among_strangers
    pilot = course_of(random, condition, people, YEARLY)
    row, longer = (attempt(sample_size, pilot, Aims(SLOWING, duration=one)) if pilot else {} for one in (12, 24))
    found = {
        (COVERS, "people_per_arm"): covers(row, true_size(strangers, 12)),
        (COVERS, "people_per_arm, twice as long"): covers(longer, true_size(strangers, 24)),
        (POWER, "advised size"): np.nan,
    }
    if "people_per_arm" in row:
        unrelated = np.random.default_rng(random.bit_generator)
        trial = course_of(unrelated, strangers, 2 * int(row["people_per_arm"]), YEARLY, 2, SLOWING * true["slope"])
        found[POWER, "advised size"] = bool(trial) and attempt(change, trial, 1, 0).get("p_value", 1) < 0.05
    return found


def of_other_tests(random, condition, people, true):
    """Three known groups that run in families, and gaps, have nothing to do with the measure or the rating."""
    values, rated, _ = ratings(random, condition, people, 0)
    records = records_of(condition, values.shape)
    group = next(known_groups(records, values.ravel(), pd.Series(records.family % 3).astype(str)))
    table = pd.DataFrame(vars(records)).assign(subject=records.person)
    trial = Trial(table, table[[]], pd.DataFrame({"rating": rated.ravel()}), table[[]], Facts())
    gaps = coverage(trial, np.where(random.random(values.shape) < 0.3, np.nan, values).ravel())
    return {(CALLS, "known groups"): called(group), (CALLS, "gaps"): called(gaps, "missing_p_value")}


def of_many_measures(random, condition, people, true):
    """Ten measures of which none changes. This is slow, and not among the usual PARTS."""
    gaps = condition.with_gaps(random, np.zeros((people, len(MONTHS))))
    measures = pd.DataFrame(
        {f"m{number}": (courses(random, condition, people, 0) + gaps).ravel() for number in range(10)}
    )
    records = pd.DataFrame(vars(records_of(condition, gaps.shape, time=MONTHS)))
    records = records.assign(subject=records["person"], age=np.nan, sex="")
    trial = Trial(records, measures, measures[[]], measures[[]], Facts(time_unit="month", follow_up=12))
    tables = tables_of([assessed(trial, Aims()), selections(trial, Aims(), 1)])
    found = {(CALLS, "verdict, of 10 measures"): judge(trial, tables)[0].kind == "holds"}
    for row in tables["selection"].itertuples():
        found[CALLS, f"{row.choice}, held out"] = (
            not row.ci_low <= 0 <= row.ci_high if np.isfinite(row.held_out) else np.nan
        )
        found["mean", f"{row.choice}, apparent"], found["mean", f"{row.choice}, held out"] = row.apparent, row.held_out
    return found


PARTS = [of_reliability, of_validity, of_states, of_change, of_important_change, of_sample_size]


def outcomes(condition, people, trials, parts=PARTS, seed=1):
    """A row for each simulated study. NaN is a figure that was withheld."""
    true, rows = truths(condition, EFFECT, YEARLY, LINK), [{} for _ in range(trials)]
    for part in parts:
        random = np.random.default_rng([seed, people, derive_seed(condition.name, part.__name__)])
        if condition.likeness:
            random = RelatedDraws(random, condition)
        for row in rows:
            row |= part(random, condition, people, true)
    return pd.DataFrame(rows, dtype=float)
