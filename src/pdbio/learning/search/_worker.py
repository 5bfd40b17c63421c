"""Step: one of the workers of a fold's search.

A trial is drawn, and pruned, from those that lie at least a fixed lag before it, and waits until they have ended. So
the search does not depend on which worker is faster, on how many run at once, or on crashes.
"""

import hashlib
import importlib
import time
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any, cast

import msgspec
import numpy as np
import optuna

from pdbio._progress import log
from pdbio._seeds import derive_seed
from pdbio.learning._fitting import load_rows, roles_in_fold, with_changes
from pdbio.learning._items import Items
from pdbio.learning._model import Diverged, Learner, Run
from pdbio.learning._splits import TRAIN, VALID, Fold
from pdbio.learning.search._space import Search, Space, distributions
from pdbio.learning.search._storage import Storage, as_optuna
from pdbio.learning.search._trial import Trial

_RANDOM_TRIALS = 10
_UNPRUNED_TRIALS = 3
_UNPRUNED_EPOCHS = 2
_WAIT_S = 0.5


def run_worker(
    learner: str,
    settings: dict[str, Any],
    classes: int,
    fold: Fold,
    search: Search,
    worker: int,
    code: str,
    splits: Path,
    report: Path,
    parts: list[Path] | None = None,
    members: list[Path] | None = None,
    columns: list[Path] | None = None,
    training_share: float = 1.0,
    device: str = "cpu",
) -> None:
    """Run trials until none is left to claim, and report all that have ended. The last worker's report is complete.

    The storage lies beside the report. Its name holds all that shapes a trial, and not the budget.
    """
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    rows = load_rows(parts, members, columns)
    roles = roles_in_fold(rows, splits, fold, training_share)
    train, valid = rows.take(roles == TRAIN), rows.take(roles == VALID)
    run = Run(classes or len(rows.class_names), fold.seed_for("fit"), device)
    name = _fingerprint([code, settings, search.space, run.classes, run.seed], train, valid)
    storage = Storage(report.parent / f"storage-{name}", worker, search.workers)
    module = cast(Learner, importlib.import_module(learner))
    numbers = range(1, search.trials + 1) if len(train) else range(0)
    lag = 2 * search.workers - 1
    while True:
        ended = storage.ended()
        waiting = [number for number in numbers if number not in ended]
        if all(map(storage.is_anothers, waiting)):
            break
        number = next((one for one in waiting if one < waiting[0] + lag and storage.try_claim(one)), None)
        if number is None:
            time.sleep(_WAIT_S)
        elif number not in storage.ended():  # its owner may just have ended it
            earlier = [ended[one] for one in range(1, number - lag + 1)]
            with storage.running(number) as scratch:
                trial = _try(
                    number, earlier, search.space, module, train, valid, settings, replace(run, scratch=scratch)
                )
            storage.add(trial, search.space)
            log.info("trial %d of %d %s after %d epochs", number, search.trials, trial.outcome, trial.epochs)
    report.write_bytes(msgspec.json.encode([ended[number] for number in numbers if number in ended]))


def _try(
    number: int,
    earlier: list[Trial],
    space: Space,
    learner: Learner,
    train: Items,
    valid: Items,
    settings: dict[str, Any],
    run: Run,
) -> Trial:
    study = optuna.create_study(
        sampler=optuna.samplers.TPESampler(
            seed=derive_seed(run.seed, "trial", number), n_startup_trials=_RANDOM_TRIALS, multivariate=False
        ),
        pruner=optuna.pruners.MedianPruner(n_startup_trials=_UNPRUNED_TRIALS, n_warmup_steps=_UNPRUNED_EPOCHS - 1),
    )
    study.add_trials([as_optuna(one, space) for one in earlier])
    asked = study.ask(distributions(space) if number > 1 else {})
    changes = {key: space[key].setting(drawn) for key, drawn in asked.params.items()}
    seen: list[float] = []

    def prunes(costs: list[float]) -> bool:
        for epoch, cost in list(enumerate(accumulate(costs, min)))[len(seen) :]:
            asked.report(cost, epoch)
        seen[:] = costs
        return asked.should_prune()

    try:
        model = learner.fit(train, valid, with_changes(settings, changes), replace(run, prunes=prunes))
    except Diverged:
        return Trial(number, "diverged", seen, changes, asked.params)
    costs = model.values.get("validation_costs", [])
    # Training asks before each further epoch, so it has shown all its costs only if it was stopped.
    return Trial(number, "pruned" if costs and costs == seen else "finished", costs, changes, asked.params)


def _fingerprint(values: list[Any], *parts: Items) -> str:
    digest = hashlib.sha256(msgspec.json.encode(values, order="sorted"))
    for rows in parts:
        digest.update(rows.table.to_csv().encode())
        for array in rows.arrays.values():
            digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:16]
