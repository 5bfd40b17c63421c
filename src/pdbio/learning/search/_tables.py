"""Step: every search's trials, and how much each setting mattered."""

import json
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import optuna
import pandas as pd
from scipy.stats import rankdata

from pdbio.learning._predictions import Origin
from pdbio.learning.search._space import Space, distributions
from pdbio.learning.search._trial import Trial, best_trial
from pdbio.storage import write_tsv

_ORIGIN = ["model", "protocol", "fold"]
_MIN_TRIALS = 4
_GOOD_SHARE = 0.25


def tabulate_trials(
    histories: list[Path], origins: list[Origin], spaces: dict[str, Space], trials: Path, importances: Path
) -> None:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    rows, shares = [], []
    for path, origin in zip(histories, origins, strict=True):
        history = msgspec.json.decode(path.read_bytes(), type=list[Trial])
        best = best_trial(history)
        rows += [vars(origin) | _row(trial, trial is best) for trial in history]
        found = setting_importances(history, spaces[origin.model])
        shares += [vars(origin) | {"setting": key, "importance": round(share, 6)} for key, share in found.items()]
    columns = [*_ORIGIN, "trial", "outcome", "chosen", "epochs", "validation_cost"]
    settings = dict.fromkeys(key for space in spaces.values() for key in space)
    write_tsv(trials, pd.DataFrame(rows, columns=[*columns, *settings]))
    write_tsv(importances, pd.DataFrame(shares, columns=[*_ORIGIN, "setting", "importance"]))


def setting_importances(history: list[Trial], space: Space) -> dict[str, float]:
    """Shares, by PED-ANOVA, of what sets the best quarter apart. Pruned and diverged trials count too."""
    drawn = [trial for trial in history if trial.drawn]
    if len(drawn) < _MIN_TRIALS or len({trial.cost for trial in drawn}) == 1:
        return {}
    study = optuna.create_study()
    for trial, rank in zip(drawn, rankdata([trial.cost for trial in drawn]), strict=True):
        study.add_trial(optuna.trial.create_trial(params=trial.drawn, distributions=distributions(space), value=rank))
    evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=_GOOD_SHARE)
    shares = optuna.importance.get_param_importances(study, evaluator=evaluator)
    return dict(sorted(shares.items(), key=lambda one: (-round(one[1], 9), one[0])))  # Optuna leaves ties to chance


def _row(trial: Trial, chosen: bool) -> dict[str, Any]:
    cost = round(trial.cost, 6) if np.isfinite(trial.cost) else np.nan
    row = {"trial": trial.number, "outcome": trial.outcome, "chosen": int(chosen), "epochs": trial.epochs}
    settings = {key: value if isinstance(value, str) else json.dumps(value) for key, value in trial.changes.items()}
    return row | {"validation_cost": cost} | settings
