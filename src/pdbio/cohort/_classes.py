"""The classes of an analysis that tells cases from controls."""

CLASSES = ("control", "case")
CONTROL, CASE, UNLABELLED = 0, 1, -1
