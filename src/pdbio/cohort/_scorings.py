"""The scoring of each kind of outcome. It is no part of `Outcome`, on which the fitted models depend."""

from pdbio.cohort._of_classes import Classes, TwoClasses
from pdbio.cohort._of_numbers import Levels, Numbers
from pdbio.cohort._outcome import Outcome
from pdbio.cohort._scoring import Scoring

_SCORINGS: dict[str, type[Scoring]] = {
    "binary": TwoClasses,
    "classes": Classes,
    "ordinal": Levels,
    "continuous": Numbers,
}


def scoring_of(outcome: Outcome) -> Scoring:
    return _SCORINGS[outcome.kind](outcome.classes)
