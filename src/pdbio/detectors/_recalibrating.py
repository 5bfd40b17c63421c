"""Step: a borrowed detector's probabilities and threshold, fitted to a few labelled people of a new site."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from pdbio._progress import log
from pdbio.detectors._calibration import calibrate, calling_threshold
from pdbio.detectors._classes import FREEZE
from pdbio.detectors._detector import Detector
from pdbio.detectors._evidence import condense, fused_logits
from pdbio.errors import InputError
from pdbio.learning import join_rows, load_batches, load_model

# How strongly one person's data is held to the borrowed calibration. With more people it counts for less.
_PULL = 0.03


def recalibrate_detector(parts: list[Path], lent: Path, subjects: list[str], model: Path) -> None:
    """The ranking of windows stays as it was."""
    stored = load_model(lent)
    detector = Detector(stored)
    batches = (batch for part in parts for batch in load_batches(part))
    own = (batch.take(batch.table["subject"].isin(subjects) & (batch.truth >= 0)) for batch in batches)
    rows = join_rows(list(condense(detector, own)))
    if unusable := sorted(set(subjects) - set(rows.table["subject"])):
        raise InputError(f"recalibrate: {unusable[0]} has no usable labelled recording; see exclusions.tsv")
    if not 0 < np.sum(rows.truth == FREEZE) < len(rows):
        raise InputError(f"recalibrate: needs time with and without freezes, which {', '.join(subjects)} do not give")
    windows, logits = fused_logits(detector, rows)
    truth = (windows["truth"] == FREEZE).to_numpy(), np.zeros(len(windows))
    slope, shift = calibrate(logits[:, :1], *truth, (1, 0), _PULL / len(subjects))
    log.info("the log-odds are multiplied by %.2f and shifted by %+.2f", slope, shift)
    changes = {
        key: (slope * np.array(stored.values[key]) + (0, 0, 0, shift)).tolist()
        for key in ("weights", "untrained_weights")
    }
    changes["threshold"] = calling_threshold(slope * logits[:, 0] + shift, *truth)
    replace(stored, values=stored.values | changes).save(model)
