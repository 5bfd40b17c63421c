"""The learners of the screening analysis. Each ends in one score per person."""
