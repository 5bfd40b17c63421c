"""The ways in which a study's people are tested, by their names in the results."""

BY_PERSON, BY_SITE, BY_SOURCE, PAPER, EXTERNAL = "by_person", "by_site", "by_source", "paper", "external"
REPEAT, REPEATED = "repeat_", "repeated"  # each further split by person, before its number; and the mean of all
MAIN = (BY_PERSON, EXTERNAL)  # a study has one of these, and its verdict rests on it

# Each person is tested by one model and teaches the others, so the folds' errors go together, and a bootstrap of the
# scores misses that. benchmarks/interval_errors.py measures what this factor on the variance gives.
CROSS_VALIDATION_WIDENING = 1.5
WITHOUT = ".without_"  # in the name of a model that lacks one source, before that source
