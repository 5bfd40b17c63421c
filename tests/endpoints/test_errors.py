"""A small part of the benchmark. Each limit is its target, widened by two standard errors of so few trials."""

import numpy as np
import pytest

from support.endpoint_errors import CALLS, COVERS, PARTS, POWER, of_other_tests, outcomes
from support.planted_trials import CONDITIONS, FAMILIES

TRIALS = 200


@pytest.mark.parametrize("people", [15, 60])
def test_intervals_tests_and_power_hold_with_skew_outliers_and_missed_visits(people):
    assert_targets(outcomes(CONDITIONS[-1], people, TRIALS), least_given=0.85 if people == 60 else 0.3)


@pytest.mark.parametrize("condition", FAMILIES[:2], ids=lambda condition: condition.name)
def test_they_hold_among_relatives(condition):
    assert_targets(outcomes(condition, 60, TRIALS, [*PARTS, of_other_tests]), least_given=0.85)


def assert_targets(found, least_given):
    for (kind, figure), values in found.items():
        low, high = {COVERS: (0.92, 1), CALLS: (0, 0.07), POWER: (0.75, 0.85)}[kind]
        below, above = (2 * np.sqrt(share * (1 - share) / values.count()) for share in (low, high))
        assert low - below <= values.mean() <= high + above, (kind, figure)
        assert values.count() > TRIALS * least_given, "too much is withheld"
