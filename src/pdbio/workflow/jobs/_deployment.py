"""What jobs need in order to run inside an image or on a cluster."""

import os
import re
import subprocess
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from pdbio.errors import InputError
from pdbio.workflow._code import PACKAGE_DIR
from pdbio.workflow.plans import Plan

_BIND_VARIABLES = ("APPTAINER_BIND", "SINGULARITY_BIND")
_USERS_BINDS = "PDBIO_USERS_BINDS"


def prepare_images(plans: Collection[Plan]) -> None:
    """Snakemake binds only the working directory, and no GPU. Apptainer and Singularity take more from variables."""
    _bind(_outside_paths(plans))
    if any(plan.settings["device"] == "cuda" for plan in plans):
        for variable in ("APPTAINER_NV", "SINGULARITY_NV"):
            os.environ.setdefault(variable, "1")


def _outside_paths(plans: Iterable[Plan]) -> list[Path]:
    """The folders and files beyond the working directory that jobs read, links followed, none inside another."""
    read = {PACKAGE_DIR}
    for plan in plans:
        read |= {
            *map(Path, (plan.source.path, *plan.source.other_paths, *(one.root for one in plan.plugins()))),
            *(entry.file.path.parent for entry in plan.source.entries if not entry.file.member),
        }
        read |= {entry.file.path.resolve() for entry in plan.source.entries if entry.file.path.is_symlink()}
        read |= {Path(plan.lender.index).parent} if plan.lender else set()
    kept = [Path.cwd()]
    for path in sorted({form for one in read if one.exists() for form in (one.absolute(), one.resolve())}):
        if ".." not in path.parts and not any(path.is_relative_to(other) for other in kept):
            kept.append(path)
    return kept[1:]


def _bind(paths: Iterable[Path]) -> None:
    """A cluster's job inherits the binds of all studies, and its node may not reach them. So it starts anew."""
    users = os.environ.setdefault(_USERS_BINDS, ",".join(os.environ.get(variable, "") for variable in _BIND_VARIABLES))
    binds = list(filter(None, users.split(",")))
    for path in paths:
        if set(",:") & set(str(path)):
            raise InputError(f"{path}: Apptainer cannot bind a path that holds a comma or a colon; rename it")
        binds.append(f"{path}:{path}:{'rw' if Path.cwd().is_relative_to(path) else 'ro'}")
    os.environ.update(dict.fromkeys(_BIND_VARIABLES, ",".join(dict.fromkeys(binds))))


def choose_slurm_status_command(executor_settings: Any) -> None:
    """Without an accounting database, sacct reports no job at all, and Snakemake would wait for ever."""
    if getattr(executor_settings, "status_command", None) == "sacct":
        configuration = subprocess.run(["scontrol", "show", "config"], capture_output=True, text=True).stdout
        if re.search(r"^AccountingStorageType\s*=\s*(accounting_storage/none|\(null\))", configuration, re.MULTILINE):
            executor_settings.status_command = "squeue"
