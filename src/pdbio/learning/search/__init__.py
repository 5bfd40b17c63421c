"""A search over any network's settings, with Optuna's TPE."""
