"""Parkinson's disease biomarkers as a Snakemake workflow. Modules whose names start with `_` are private."""

__version__ = "0.1.0"
