"""`pdbio check`: a quick look at each study's data and at the machine. It writes nothing beside either."""

import contextlib
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pdbio.learning._inventory import Inventory, load_inventories
from pdbio.workflow._config import merge, resolve
from pdbio.workflow._imaging import ImagingPlan
from pdbio.workflow._job import prepare
from pdbio.workflow._plan import Plan
from pdbio.workflow._sensor_plan import SensorPlan
from pdbio.workflow._studies import plan_studies
from pdbio.workflow._yaml import read_configuration

_READING_BUDGET_S = 2.0
_PEOPLE_PER_SHARD = 3
_SHOWN = 5
_OPTIONAL_TOOLS = {
    "sbatch": "--profile slurm",
    "conda": "--sdm conda",
    "apptainer": "--sdm apptainer",
    "dot": "drawing the rule graph",
}
_PROBLEM = "PROBLEM: "


def check_studies(config_files: list[Path], directory: Path, workflow_dir: Path) -> int:
    """Print the findings. The result is 1 if a study cannot run as it stands."""
    written: dict[str, Any] = {}
    for file in config_files:
        written = merge(written, read_configuration(file))
    bases = [file.absolute().parent for file in config_files]
    failed = False
    with contextlib.chdir(directory):
        configuration = resolve(written, workflow_dir / "config")
        plans, problems = plan_studies(configuration.studies, bases + configuration.bases)
        for name, settings in configuration.studies.items():
            print(f"{name} ({settings['analysis']}, format {settings['format']}, preset {settings['preset']})")
            for line in _findings(plans[name]) if name in plans else [_PROBLEM + problems[name]]:
                failed |= line.startswith(_PROBLEM)
                print(f"  {line}")
    print("optional tools")
    for tool, purpose in _OPTIONAL_TOOLS.items():
        found = shutil.which(tool) or (tool == "apptainer" and shutil.which("singularity"))
        print(f"  {tool}: {'found' if found else 'missing'}; only needed for {purpose}")
    return int(failed)


def _findings(plan: Plan) -> Iterator[str]:
    source = plan.source
    if isinstance(plan, ImagingPlan):
        yield from plan.findings()
        yield from (_PROBLEM + lack for lack in plan.lacks(plan.toolchain_rules(), set()))
    elif isinstance(plan, SensorPlan) and source.entries:
        recordings = {(entry.subject, entry.record, entry.segment) for entry in source.entries}
        files = {file.name: file for entry in source.entries for file in entry.files()}
        labels = "with labels" if plan.labelled else "without labels"
        yield f"{source.path}: {source.people} people, {len(recordings)} recordings, {len(files)} files, {labels}"
        if missing := [name for name, file in files.items() if not file.path.is_file()]:
            yield f"{len(missing)} listed files are missing, such as {missing[0]}"
        yield from _sample_findings(plan)
    else:
        yield f"{source.path}: made by the run, " + (f"from {source.url}" if source.url else "by simulation")
    if source.simulated:
        yield "the data is simulated"
    if not plan.predicts:
        yield f"it {plan.why_only_read}, so the data will only be read"
        return
    use = f"trains in {plan.folds} folds" if plan.trains else f"applies, from {plan.settings['model_from']}"
    yield f"{use}: {', '.join(plan.catalogue.offered)}"
    if plan.settings["device"] == "cuda" and not shutil.which("nvidia-smi"):
        yield "device is cuda, but this machine has no nvidia-smi; networks must run on one that has"


def _sample_findings(plan: SensorPlan) -> Iterator[str]:
    found, read = _read_some(plan)
    sites = ", ".join(found.all_sites()) or "none"
    yield f"read {read} of {plan.source.people} people: {len(found.classes)} usable; sites {sites}"
    if not found.classes:
        yield _PROBLEM + "nothing that was read is usable"
    for subject, _, reason in found.exclusions[:_SHOWN]:
        yield f"left out of {subject}: {reason}"
    if len(found.exclusions) > _SHOWN:
        yield f"and {len(found.exclusions) - _SHOWN} more, which the run lists in exclusions.tsv"


def _read_some(plan: SensorPlan) -> tuple[Inventory, int]:
    """Run the real reading step on shard after shard, until time is up."""
    inventories: list[Path] = []
    spent_s, people = 0.0, 0
    with tempfile.TemporaryDirectory() as folder:
        for shard, members in plan.source.shards.items():
            subjects = (members.subjects or [])[:_PEOPLE_PER_SHARD]
            people += len(subjects)
            arguments = {key: value for key, value in plan.read_arguments(shard).items() if key != "watched"}
            step = prepare(plan.read_step, arguments | {"subjects": subjects}, {})
            inventories.append(Path(folder, f"{shard}.json"))
            started = time.monotonic()
            step(**{plan.read_output: Path(folder, "data")}, inventory=inventories[-1])
            if (spent_s := spent_s + time.monotonic() - started) > _READING_BUDGET_S:
                break
        return load_inventories(inventories), people
