"""The signs alone, with trees and with a sequence model, on data sets that none of them was fitted on. It needs torch.

python benchmarks/sequence_model.py WORKDIR      # after make pretrained WORKDIR=...

The sequence model is a temporal convolutional network over the windows' own features, and sees 7.5 s to either side.
Like the trees, it corrects the score of the signs.
"""

import sys
from pathlib import Path

import numpy as np
import torch
from sklearn.metrics import roc_auc_score
from torch import nn
from torch.nn import functional

from pdbio.detectors import _evidence, _trees
from pdbio.detectors._classes import FREEZE
from pdbio.detectors._signs import sensor_say, signs_logits
from pdbio.freezing._window_features import describe_windows
from pdbio.learning._items import Items, join_rows, load_items

STEPS, BATCH, LENGTH, CHANNELS, DILATIONS = 800, 32, 64, 24, (1, 2, 4, 8)
SIGNS_SHARE = 0.7


class Network(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.first, self.last = nn.Conv1d(features, CHANNELS, 1), nn.Conv1d(CHANNELS, 1, 1)
        self.blocks = nn.ModuleList(nn.Conv1d(CHANNELS, CHANNELS, 3, padding=one, dilation=one) for one in DILATIONS)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        hidden = functional.relu(self.first(functional.dropout1d(x.transpose(1, 2), 0.3, self.training)))
        for block in self.blocks:
            hidden = hidden + functional.dropout1d(functional.relu(block(hidden)), 0.1, self.training)
        return self.last(hidden)[:, 0]


def series_of(rows: Items) -> np.ndarray:
    return rows.table.groupby(["subject", "series"], sort=False).ngroup().to_numpy()


def network_corrections(train: Items, test: Items) -> np.ndarray:
    torch.manual_seed(1)
    names = [name for name in train.feature_names if "@" not in name and not name.startswith("own_")]
    mean, spread = train.features(names).mean(axis=0), train.features(names).std(axis=0) + 0.01
    x, new_x = (torch.from_numpy(((one.features(names) - mean) / spread).clip(-4, 4)) for one in (train, test))
    start = torch.tensor(SIGNS_SHARE * signs_logits(train.arrays["x"], train.feature_names)[:, 0]).float()
    is_freeze, series = torch.tensor(train.truth == FREEZE).float(), series_of(train)
    weights = torch.tensor(_trees._even_weights(train.table)).float()
    network = Network(len(names))
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=STEPS)
    for middles in np.random.default_rng(1).integers(len(train), size=(STEPS, BATCH, 1)):
        rows = (middles + np.arange(LENGTH) - LENGTH // 2).clip(0, len(train) - 1)
        inside = torch.from_numpy(series[rows] == series[middles])
        logits = start[rows] + network((x[rows] + 0.3 * torch.randn(BATCH, 1, len(names))) * inside[..., None])
        optimiser.zero_grad()
        functional.binary_cross_entropy_with_logits(logits, is_freeze[rows], weights[rows] * inside).backward()
        optimiser.step()
        schedule.step()
    network.eval()
    with torch.no_grad():
        return np.concatenate([network(one[None])[0] for one in new_x.split(np.bincount(series_of(test)).tolist())])


def auroc(rows: Items, logit: np.ndarray) -> float:
    say = sensor_say(rows.arrays["x"], rows.feature_names)
    windows, fused = _evidence.fused(rows.table, _evidence.smoothed(logit, rows.table, 0.75)[:, None], say)
    return roc_auc_score(windows["truth"] == FREEZE, fused[:, 0])


def described(shard: Path) -> Items:
    """Anew, since the study keeps only every third window of its augmented copies."""
    rows = shard.with_suffix(".sequences")
    describe_windows(shard, 2, False, 3, 1, rows, shard.name.rpartition("--")[0] or "daphnet", copy_stride=1)
    items = load_items(rows)
    rows.unlink()
    return items


if __name__ == "__main__":
    everyone = join_rows([described(one) for one in sorted(Path(sys.argv[1]).glob("results/daphnet/work/read/*.f32"))])
    print("left out   signs  with trees  with the sequence model")
    for source in sorted(set(everyone.table["source"])):
        is_left_out = everyone.table["source"] == source
        train, test = everyone.take(~is_left_out), everyone.take(is_left_out & ~everyone.table["synthetic"])
        signs, hastening = signs_logits(test.arrays["x"], test.feature_names).T
        trees = _trees.correction(_trees.fit_trees(train.take(np.arange(0, len(train), 3)), 300, 1), test.arrays["x"])
        scores = (
            signs + hastening,
            SIGNS_SHARE * signs + trees,
            SIGNS_SHARE * signs + network_corrections(train, test),
        )
        print(f"{source:10}", *(f"{auroc(test, one):.3f}      " for one in scores), flush=True)
