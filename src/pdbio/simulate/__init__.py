"""Seeded, simulated cohorts in the real input formats."""
