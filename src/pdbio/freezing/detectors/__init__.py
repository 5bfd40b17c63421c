"""Detectors that score every half second: the freeze index, `recommended` and `causal`."""
