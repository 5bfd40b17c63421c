"""Learner: chains per device and class, which turn each record's walks into features for a classifier.

One chain is fitted on all training walks, and the others start from it, so a state means the same in all. The training
people are split in two halves with chains of their own. Each is decoded by the other half's, as a stranger would be.
"""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import pandas as pd

from pdbio._arrays import Array, FloatArray
from pdbio._progress import log, progress
from pdbio._seeds import derive_seed
from pdbio.cohort import CLASSES
from pdbio.learning import NO_ITEMS, Items, Model, Run, deal, join_rows
from pdbio.models import TOGETHER, common_devices
from pdbio.screening._series import RATE_HZ, read_values
from pdbio.screening.gait._chain import Chain
from pdbio.screening.gait._gibbs import Prior, gibbs
from pdbio.screening.gait._hmm import StrideHmm
from pdbio.screening.gait._hsmm import HdpHsmm
from pdbio.storage import load_arrays, save_arrays, written_whole

POOLED = 0
_PARTS = [field.name for field in fields(Chain)]


def fit(train: Items, valid: Items, settings: Mapping[str, Any], run: Run) -> Model:
    """`chains[half][device][group]` numbers a chain in the arrays. The last device stands for all others."""
    walks = _own_walks(join_rows([train, valid]).table, settings["walks"])
    if not len(walks):
        log.warning("no chain for %s: the training people have no such walk", settings["walks"])
        return Model({})
    by_label = settings["group_by"] == "label"
    walks = walks.assign(group=walks["truth"].map(dict(enumerate(CLASSES))) if by_label else walks["medication"])
    groups = list(CLASSES) if by_label else sorted(set(walks["group"]) - {""}) or ["all"]
    people = walks.drop_duplicates("subject").sort_values("subject")
    half = dict(zip(people["subject"], deal(people["truth"].to_numpy(), 2, run.seed).tolist(), strict=True))
    walks["half"] = walks["subject"].map(half)
    devices = common_devices(people, settings["device_groups"])

    fitter = _Fitter(settings, run)
    fitter.fit(walks, POOLED)
    chains = []
    for number in (1, 2):
        own = walks[walks["half"] == number]
        pooled = {group: fitter.fit(own[own["group"] == group], POOLED) for group in groups}
        by_device = [own["device"] == device for device in devices] + [~own["device"].isin(devices)]
        chains.append(
            [[fitter.fit(own[rows & (own["group"] == one)], pooled[one]) for one in groups] for rows in by_device]
        )
    values = {"walks": settings["walks"], "groups": groups, "devices": devices, "chains": chains, "half": half}
    return Model(values, {part: np.stack([getattr(chain, part) for chain in fitter.chains]) for part in _PARTS})


def predict(model: Model, items: Items, device: str) -> Items:
    """Only a record's samples and device count, and whether its person taught: never its label or medication."""
    table = _own_walks(items.table, model.values["walks"]) if model.values else NO_ITEMS.table
    if not len(table):
        return NO_ITEMS
    chains = [chain_of(model, number) for number in range(len(model.arrays["mean"]))]
    devices, groups = model.values["devices"], model.values["groups"]
    rows = []
    for _, own in progress(list(table.groupby("item", sort=False)), "record"):
        record = own.iloc[0]
        # Ids mean nothing in another study, where everyone is tested.
        taught = None if record["tested"] else model.values["half"].get(record["subject"])
        at = devices.index(record["device"]) if record["device"] in devices else -1
        choices = [half[at] for number, half in enumerate(model.values["chains"], start=1) if number != taught]
        walks = list(read_walks(own))
        decoded = {number: _decode(chains[number], walks) for number in {POOLED, *np.ravel(choices).tolist()}}
        by_group = np.mean([[decoded[number] for number in choice] for choice in choices], axis=0)
        by_group[:, 0] -= by_group[:, 0].mean()  # how well any chain fits says more of vigour than of class
        rows.append(np.r_[decoded[POOLED][0], by_group.ravel()])
    states = range(len(chains[POOLED].mean))
    kinds = ["likelihood", *(f"share_{state}" for state in states), *(f"dwell_{state}_s" for state in states)]
    names = ["likelihood", *(f"{group}_{kind}" for group in groups for kind in kinds)]
    names = [f"{model.values['walks']}.all.states.{name}" for name in names]
    return Items(table.drop_duplicates("item").reset_index(drop=True), {"x": np.array(rows, np.float32)}, names)


def chain_of(model: Model, number: int) -> Chain:
    return Chain(*(model.arrays[part][number] for part in _PARTS))


def read_walks(table: pd.DataFrame) -> Iterator[FloatArray]:
    return (read_values(row.path, row.acc, row.samples).astype(float) for row in table.itertuples())


def _own_walks(table: pd.DataFrame, walks: str) -> pd.DataFrame:
    return table if walks == TOGETHER or not len(table) else table[table["segment"] == walks]


def _decode(chain: Chain, walks: list[FloatArray]) -> Array:
    """The log-likelihood per sample, then each state's share of the time, then its mean dwell time in seconds."""
    state, samples = np.concatenate([chain.likeliest_visits(walk) for walk in walks]).T
    visits, spent = np.bincount(state, minlength=len(chain.mean)), np.bincount(state, samples, len(chain.mean))
    likelihood = sum(map(chain.likelihood, walks)) / samples.sum()
    return np.r_[likelihood, spent / samples.sum(), spent / np.maximum(visits, 1) / RATE_HZ]


class _Fitter:
    """Fits chains in turn. Those finished are found again after a crash."""

    def __init__(self, settings: Mapping[str, Any], run: Run) -> None:
        self.chains: list[Chain] = []
        self._settings, self._run = settings, run
        self._number_of_rows: dict[tuple[int, ...], int] = {}

    def fit(self, walks: pd.DataFrame, parent: int) -> int:
        """The number of the chain for these walks, which starts from `parent` and is that one if they are too few."""
        if self.chains and walks["subject"].nunique() < self._settings["min_group_people"]:
            return parent
        number = self._number_of_rows.setdefault(tuple(walks.index), len(self.chains))
        if number == len(self.chains):
            saved = self._run.scratch / f"{number}.npz" if self._run.scratch else None
            resumed = saved and saved.exists()
            self.chains.append(Chain(**load_arrays(saved)[1]) if saved and resumed else self._sample(walks, parent))
            if saved and not resumed:
                _save(saved, self.chains[-1])
            log.info("chain %d, of %d people's walks", number, walks["subject"].nunique())
        return number

    def _sample(self, table: pd.DataFrame, parent: int) -> Chain:
        settings = self._settings
        random = np.random.default_rng(derive_seed(self._run.seed, "chain", len(self.chains)))
        # Everyone's first walk comes before anyone's second, so that the cap keeps as many people as it can.
        table = table.iloc[random.permutation(len(table))]
        table = table.iloc[np.argsort(table.groupby("subject").cumcount().to_numpy(), kind="stable")]
        walks = list(read_walks(table.head(settings["max_walks"])))
        prior: Prior = msgspec.convert(settings, HdpHsmm) if "alpha" in settings else StrideHmm(settings["scale_g2"])
        if self.chains:
            return gibbs(walks, prior, self.chains[parent], settings["group_sweeps"], random)
        return gibbs(walks, prior, prior.start(walks, random), settings["sweeps"], random)


def _save(path: Path, chain: Chain) -> None:
    with written_whole(path) as (partial,):
        save_arrays(partial, {}, {part: getattr(chain, part) for part in _PARTS})
