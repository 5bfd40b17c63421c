"""Step: which samples move a network's score, on people whom it has not seen."""

from pathlib import Path

import numpy as np
import torch

from pdbio.learning import load_items, load_model, load_splits
from pdbio.screening._series import read_values
from pdbio.screening.models._batches import chosen_series
from pdbio.screening.models._cnn import load_network, score_series
from pdbio.storage import save_arrays

_CANDIDATES, _OF_EACH_END = 64, 3  # per segment


def measure_saliency(networks: list[Path], index: Path, splits: Path, fold: int, saliency: Path) -> None:
    """The input times the gradient of the logit of a case, for each segment's lowest- and highest-scored series."""
    table = load_items(index).table
    table = table[table["subject"].map(load_splits(splits)) == fold]
    examples: list[dict[str, object]] = []
    arrays = {}
    for model in (model for model in map(load_model, networks) if model.values):
        for segment, rows in chosen_series(table, model.values).groupby("segment"):
            rows, p_case = score_series(model, rows.drop_duplicates("subject").head(_CANDIDATES), "cpu")
            order = np.argsort(p_case, kind="stable")
            ends = np.array(
                list(dict.fromkeys(np.column_stack([order[:_OF_EACH_END], order[::-1][:_OF_EACH_END]]).flat))
            )
            network, batches = load_network(model, rows)
            x = batches.inputs(ends, training=False).requires_grad_()
            (gradients,) = torch.autograd.grad(network.eval()(x).diff().sum(), x)
            for at, gradient in zip(ends, (gradients * x.detach()).numpy(), strict=True):
                row, sensor = rows.iloc[at], model.values["sensors"][0]
                samples = min(int(row["samples"]), gradient.shape[1])
                arrays[f"signal_{len(examples)}"] = read_values(row["path"], int(row[sensor]), samples)
                arrays[f"gradient_{len(examples)}"] = gradient[:, :samples].T
                known = {"subject": row["subject"], "truth": int(row["truth"]), "p_case": float(p_case[at])}
                examples.append({"segment": segment, "site": row["site"], "sensor": sensor, **known})
    save_arrays(saliency, {"examples": examples}, arrays)
