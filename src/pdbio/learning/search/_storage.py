"""The folder that a search's workers share: Optuna's journal of ended trials, and a claim on each running one.

Both rest on creating a link or a folder, which is atomic on NFS too. A claim is only there to save work: a trial that
runs twice ends the same both times.
"""

import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from itertools import accumulate
from pathlib import Path

import optuna
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.trial import FrozenTrial, TrialState

from pdbio.learning.search._space import Space, distributions
from pdbio.learning.search._trial import Trial

_HEARTBEAT_S = 5.0
_DEAD_AFTER_S = 60.0


def as_optuna(trial: Trial, space: Space) -> FrozenTrial:
    """TPE ignores failed trials, and would draw their like again. So one that diverged is pruned before any epoch."""
    costs = [] if trial.outcome == "diverged" else trial.costs
    return optuna.trial.create_trial(
        state=TrialState.COMPLETE if trial.outcome == "finished" else TrialState.PRUNED,
        value=trial.cost if trial.outcome == "finished" else None,
        params=trial.drawn,
        distributions=distributions(space) if trial.drawn else {},
        intermediate_values=dict(enumerate(accumulate(costs, min))),
        user_attrs=asdict(trial),
    )


class Storage:
    def __init__(self, folder: Path, worker: int, workers: int) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._worker, self._workers = folder, worker, workers
        journal = JournalStorage(JournalFileBackend(str(folder / "journal.log")))
        self._study = optuna.create_study(storage=journal, study_name="search", load_if_exists=True)
        self._last_sign_of_life: dict[int, tuple[str, float]] = {}

    def ended(self) -> dict[int, Trial]:
        return {one.user_attrs["number"]: Trial(**one.user_attrs) for one in self._study.get_trials(deepcopy=False)}

    def add(self, trial: Trial, space: Space) -> None:
        self._study.add_trial(as_optuna(trial, space))
        shutil.rmtree(self._claim(trial.number), ignore_errors=True)

    def try_claim(self, number: int) -> bool:
        """A trial is free if nobody has claimed it, or this worker did before a crash, or its owner has gone silent."""
        with suppress(FileExistsError):
            self._claim(number).mkdir()
            return True
        beat = self._heartbeat(number)
        if self._last_sign_of_life.get(number, (None,))[0] != beat:
            self._last_sign_of_life[number] = beat, time.monotonic()  # by our own clock, since nodes' clocks differ
        silent = time.monotonic() - self._last_sign_of_life[number][1] > _DEAD_AFTER_S
        return silent or (bool(beat) and not self._is_anothers(beat))

    def is_anothers(self, number: int) -> bool:
        """Whether another of the search's workers has claimed the trial, and so cannot end without it."""
        return self._is_anothers(self._heartbeat(number))

    def _is_anothers(self, heartbeat: str) -> bool:
        owner = int(heartbeat.partition(" ")[0] or 0)
        return owner != self._worker and 1 <= owner <= self._workers

    @contextmanager
    def running(self, number: int) -> Iterator[Path]:
        """Keep the claim alive. The folder that it gives holds what an earlier owner left."""
        done = threading.Event()

        def beat() -> None:
            while True:
                with suppress(OSError):
                    (self._claim(number) / "heartbeat").write_text(f"{self._worker} {time.time()}")
                if done.wait(_HEARTBEAT_S):
                    return

        (thread := threading.Thread(target=beat, daemon=True)).start()
        try:
            yield self._claim(number)
        finally:
            done.set()
            thread.join()

    def _heartbeat(self, number: int) -> str:
        with suppress(OSError):
            return (self._claim(number) / "heartbeat").read_text()
        return ""

    def _claim(self, number: int) -> Path:
        return self._folder / f"trial-{number}"
