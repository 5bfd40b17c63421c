"""Splits, training, metrics and model files, shared by every analysis."""
