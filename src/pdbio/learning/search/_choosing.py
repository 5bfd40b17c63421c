"""Step: a fold's best settings."""

import json
from pathlib import Path

import msgspec

from pdbio.errors import InputError
from pdbio.learning.search._trial import Trial, best_trial


def choose_settings(reports: list[Path], model: str, chosen: Path, history: Path) -> None:
    """A fold that tests nobody has no trials, and changes nothing."""
    ended = {one.number: one for path in reports for one in msgspec.json.decode(path.read_bytes(), type=list[Trial])}
    trials = [ended[number] for number in sorted(ended)]
    best = best_trial(trials)
    if trials and best is None:
        raise InputError(f"{model}: all {len(trials)} trials of its search diverged; lower the learning_rate")
    chosen.write_text(json.dumps(best.changes if best else {}))
    history.write_bytes(msgspec.json.encode(trials))
