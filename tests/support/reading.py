"""A study's reading step, run in this process with the arguments that its rule would get."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio.cohort._inventory import load_inventories
from pdbio.errors import InputError
from pdbio.recordings._listing import list_signals
from pdbio.recordings._stretch import load_stretches
from pdbio.screening._series import load_series
from pdbio.storage._result_tables import read_tsv
from pdbio.workflow.configuration._config import resolve
from pdbio.workflow.jobs._job import prepare
from pdbio.workflow.plans._studies import plan_studies
from support.workflow import ROOT


@dataclass
class Read:
    """`parts` are screening's series or freezing's stretches."""

    parts: list
    signals: pd.DataFrame
    losses: list[str]

    @property
    def sensor(self):
        (row,) = self.signals.itertuples()
        return row

    @property
    def said(self):
        return "\n".join([*self.losses, *self.signals["notes"]])

    def acc_g(self, at=0):
        """The samples of one part's first site, and their rate."""
        part = self.parts[at]
        return (part.values["acc"], 100) if hasattr(part, "values") else (part.acc_g[:][:, 0], part.rate_hz)

    def longest(self):
        return self.acc_g(int(np.argmax([len(self.acc_g(at)[0]) for at in range(len(self.parts))])))


def read_study(data, analysis, work=None, **settings):
    study = {"analysis": analysis, "format": "table", "path": str(data)} | settings
    plans, problems = plan_studies(resolve({"studies": {"s": study}}, ROOT / "config").studies, [])
    if "s" not in plans:
        raise InputError(problems["s"])
    return run_reading(plans["s"], Path(work or f"{data}-{analysis}"))


def run_reading(plan, work):
    work.mkdir(exist_ok=True)
    parts = []
    for shard in plan.source.shards:
        arguments = {key: value for key, value in plan.read_arguments(shard).items() if key != "watched"}
        outputs = {plan.read_output: work / shard, "inventory": work / f"{shard}.json"}
        prepare(plan.read_step, arguments, {})(**outputs, findings=work / f"{shard}.found")
        parts += {"signals": load_series, "stretches": load_stretches}.get(plan.read_output, lambda _: [])(work / shard)
    list_signals([work / f"{shard}.found" for shard in plan.source.shards], work / "signals.tsv")
    found = load_inventories(work / f"{shard}.json" for shard in plan.source.shards)
    return Read(parts, read_tsv(work / "signals.tsv"), [reason for *_, reason in found.exclusions])
