"""How many people a trial needs in each of two arms, to show that a treatment slows the control arm's course."""

import math

import numpy as np
from scipy import special, stats

from pdbio.endpoints._change import Course
from pdbio.endpoints._design import Aims
from pdbio.endpoints._intervals import LEAST_PEOPLE, LEVEL, Estimate, Withheld, Z, need_people, standardised
from pdbio.endpoints._mixed_model import slope_variance
from pdbio.endpoints._trial import CONTROL, Row, first_rows, numbered

LEAST_TO_PLAN = 12
_SAME_LENGTH = 0.05  # as a share of the study's


def sample_size(course: Course, aims: Aims) -> Row:
    """The planned trial has the visits of this study's control arm, the missed ones too, stretched to its duration."""
    slope = course.slope(CONTROL)
    need_people(slope.people, "in the control arm who were seen at two times", LEAST_TO_PLAN)
    enrolled, duration = len(slope.influence), aims.duration or course.follow_up
    ratio = _variance_ratio(course, duration / course.follow_up)
    deviation = slope.error * math.sqrt(enrolled * ratio)
    effect = slope.value / deviation
    # What is left of a variance when its noise is taken out is known less well than the whole.
    more_variance = max(1 / ratio - 1, 0) / enrolled + max(1 / ratio**2 - 1, 0) * effect**2 / 2 / slope.freedom
    widening = math.sqrt(1 + more_variance / (1 / enrolled + effect**2 / 2 / slope.freedom))
    plain = slope.relatives.widened(standardised(effect, slope.influence, slope.freedom))
    found = Estimate(effect, *(effect + widening * (limit - effect) for limit in (plain.low, plain.high)))
    row = {"duration": duration, "slope": slope.value, "slope_sd": deviation, "people": slope.people}
    return row | people_needed(found, enrolled / slope.relatives.factor, aims) | {"p_value": slope.estimate.p_value}


def people_needed(effect: Estimate, people: float, aims: Aims) -> Row:
    """From the control arm's mean slope over its deviation between so many unrelated `people`."""
    is_shown = not effect.low <= 0 <= effect.high
    weakest, strongest = sorted(map(abs, (effect.low, effect.high)))
    row: Row = {
        "ci_low": people_per_arm(aims.slowing * strongest, aims.power),
        "ci_high": people_per_arm(aims.slowing * weakest, aims.power) if is_shown else np.inf,
    }
    if not is_shown:
        return row | {"withheld": "the control arm may not change at all, so no size would be enough"}
    planned = _effect_to_plan_for(abs(effect.value), weakest, people, aims.power)
    return row | {"planned_effect": planned, "people_per_arm": people_per_arm(aims.slowing * planned, aims.power)}


def _effect_to_plan_for(effect: float, lower_limit: float, people: float, power: float) -> float:
    """Trials that trust a small pilot's estimate have too little power. In a large pilot, this is the estimate.

    A size is given only where the limit clears 0, which favours lucky pilots, so the mean excess of a normal estimate
    that is cut off there is taken away. Then the power is to hold on average over the estimate's error. A widened
    limit overstates that, and the normal formula understates it, so it is taken halfway.
    """
    reach = (effect - lower_limit) / Z
    effect -= reach * stats.norm.pdf(lower_limit / reach) / stats.norm.cdf(lower_limit / reach)
    error, quantile = (reach + math.sqrt((1 + effect**2 / 2) / people)) / 2, special.ndtri(power)
    if effect <= quantile * error:
        return 0.0
    root = math.sqrt(effect**2 + error**2 * (Z**2 - quantile**2))
    return float((Z + quantile) * (effect**2 - (quantile * error) ** 2) / (effect * Z + quantile * root))


def people_per_arm(effect: float, power: float) -> float:
    """For a two-sided t-test of two equal arms whose means differ by `effect` deviations."""
    if not effect > 1e-6:
        return np.inf
    # The normal distribution gives a start that is at most a few people short.
    start = max(math.floor(2 * ((Z + special.ndtri(power)) / effect) ** 2), LEAST_PEOPLE)
    sizes = start + np.arange(4.0)
    critical = stats.t.isf(LEVEL / 2, 2 * sizes - 2)
    shift = effect * np.sqrt(sizes / 2)
    powers = stats.nct.sf(critical, 2 * sizes - 2, shift) + stats.nct.sf(critical, 2 * sizes - 2, -shift)
    return float(sizes[np.sum(powers[:-1] < power)])


def _variance_ratio(course: Course, stretch: float) -> float:
    """By how much the slope's variance would change, were all visits `stretch` times as far apart."""
    if abs(stretch - 1) <= _SAME_LENGTH:
        return 1.0
    rows = course.visits.arm == CONTROL
    person, time = numbered(course.person[rows]), course.time[rows]
    visits = np.bincount(person[first_rows(numbered(person, time))])
    if np.sum(visits > 2) < LEAST_TO_PLAN:
        raise Withheld(f"another duration than this study's needs {LEAST_TO_PLAN} people who were seen at three times")
    start = time[first_rows(person)][person]
    planned, present = (
        slope_variance(person, start + (time - start) * one, course.fit.covariance) for one in (stretch, 1)
    )
    return planned / present
