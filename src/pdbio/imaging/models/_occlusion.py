"""Step: how far a network's belief falls when a patch of a map is hidden (Rieke et al. 2018)."""

import itertools
from pathlib import Path

import numpy as np
import torch
from torch.func import functional_call

from pdbio._arrays import Array, BoolArray, FloatArray
from pdbio._progress import progress
from pdbio.imaging._ensembles import RANDOM, WEIGHTING
from pdbio.imaging._template import MAP_VOXEL_MM
from pdbio.imaging._volume import load_volume
from pdbio.imaging.models._backbones import Backbone, Ensemble
from pdbio.imaging.models._cnn import inputs_of, network_of
from pdbio.imaging.models._map_inputs import shrunk
from pdbio.learning import load_items, load_model, load_splits, use_device
from pdbio.storage import save_arrays

_BATCH = 8
Patch = tuple[slice, ...]


def occlude_maps(
    fitted: Path,
    rows: Path,
    splits: Path,
    fold: int,
    patch_mm: float,
    stride_mm: float,
    people: int,
    device: str,
    drops: Path,
    with_random: bool = False,
) -> None:
    """The sum, per map, over up to `people` of the fold's test people, cases and controls in turn.

    `with_random`, it is done for the same network with random weights too. The weighting of `focus` is handed on.
    """
    model, scans = load_model(fitted), load_items(rows)
    table = scans.table[scans.table["subject"].map(load_splits(splits)) == fold].drop_duplicates("subject")
    if not model.values or table.empty:
        save_arrays(drops, {"subjects": []}, {})
        return
    table = table.assign(turn=table.groupby("truth").cumcount()).sort_values(["turn", "truth"], ascending=[True, False])
    network, inputs, shrink = network_of(model).to(use_device(device)), inputs_of(model, scans), model.values["shrink"]
    side, stride = (max(1, round(mm / (MAP_VOXEL_MM * shrink))) for mm in (patch_mm, min(stride_mm, patch_mm)))
    torch.manual_seed(fold)
    networks = {"": network}
    networks |= {RANDOM: Ensemble(model.values["blocks"], model.values["slices"]).to(device)} if with_random else {}
    totals: dict[str, Array] = dict.fromkeys(networks, np.zeros(1))
    for row, scan in progress(list(table[:people].iterrows()), "person"):
        x = inputs.inputs(np.array([row]), training=False)[0].to(device)
        brain = shrunk(load_volume(Path(scan["folder"], "brain.nii.gz")).data > 0, shrink) > 0
        label = scan["truth"] if scan["truth"] >= 0 else None
        totals = {kind: totals[kind] + occlusion(one, x, brain, side, stride, label) for kind, one in networks.items()}
    if inputs.centring and np.ptp(inputs.centring["gain"]):
        totals[WEIGHTING] = inputs.centring["gain"]
    arrays = {
        f"{name} {kind}".strip(): np.moveaxis(one, 0, 2).astype(np.float32)
        for kind, total in totals.items()
        for name, one in zip(inputs.maps, total, strict=True)
    }
    save_arrays(drops, {"subjects": list(table["subject"][:people]), "shrink": shrink}, arrays, compress=True)


def patches(shape: tuple[int, ...], side: int, stride: int) -> list[Patch]:
    return list(itertools.product(*([slice(at, at + side) for at in range(0, size, stride)] for size in shape)))


@torch.inference_mode()
def occlusion(
    network: Ensemble, x: torch.Tensor, brain: BoolArray, side: int, stride: int, label: int | None
) -> FloatArray:
    """For each map of `x`, a voxel's mean drop in the probability of `label`, or else of the predicted class.

    A hidden patch is 0, which for a centred map is the training people's mean. Patches without brain are skipped, and
    so are the backbones of the other map. Of a stem, only the hidden slices' part is computed again.
    """
    parts = list(zip(network.eval().backbones, network.map_of, strict=True))
    stems = [one.stem(x[None, at]) for one, at in parts]
    whole = [one.body(stem.clone()) for (one, _), stem in zip(parts, stems, strict=True)]
    p = network.head(torch.cat(whole, dim=1)).double().softmax(dim=1)[0]
    label = int(p.argmax()) if label is None else label
    wanted = [patch for patch in patches(brain.shape, side, stride) if brain[patch].any()]
    sums, covers = np.zeros(x.shape), np.zeros(brain.shape)
    for patch in wanted:
        covers[patch] += 1
    for hidden, start in itertools.product(range(len(x)), range(0, len(wanted), _BATCH)):
        batch = wanted[start : start + _BATCH]
        outputs = [
            one.body(stem - _stem_of_patches(one, x[at], batch)) if at == hidden else unchanged.expand(len(batch), -1)
            for (one, at), stem, unchanged in zip(parts, stems, whole, strict=True)
        ]
        left = network.head(torch.cat(outputs, dim=1)).double().softmax(dim=1)[:, label]
        for patch, drop in zip(batch, (p[label] - left).tolist(), strict=True):
            sums[hidden][patch] += drop
    return sums / np.maximum(covers, 1) * brain


def _stem_of_patches(backbone: Backbone, volume: torch.Tensor, batch: list[Patch]) -> torch.Tensor:
    """What each patch alone adds to the stem's output."""
    shares = []
    for slices, group in itertools.groupby(batch, key=lambda patch: patch[0]):
        own = list(group)
        alone = volume.new_zeros(len(own), *volume[slices].shape)
        for at, patch in enumerate(own):
            alone[at, :, patch[1], patch[2]] = volume[patch]
        part = {"weight": backbone.stem.weight[:, slices], "bias": None}
        shares.append(functional_call(backbone.stem, part, alone))  # type: ignore[arg-type]
    return torch.cat(shares)
