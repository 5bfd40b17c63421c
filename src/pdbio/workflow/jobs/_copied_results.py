"""Snakemake takes results that came without its record for up to date, whatever setting has changed since."""

import json
from pathlib import Path

from pdbio import __version__
from pdbio.errors import InputError
from pdbio.storage import load_receipt
from pdbio.workflow.configuration import Settings, merge


def refuse_unnoticed_change(study: str, settings: Settings) -> None:
    """The results' own provenance says which settings made them."""
    provenance = Path("results", study, "provenance.json")
    if not provenance.exists() or load_receipt(provenance.as_posix()):
        return
    stored, now = json.loads(provenance.read_bytes()), json.loads(json.dumps(settings))
    version, before = stored["tools"]["pdbio"], stored["settings"]
    if version.startswith("0.1.") and any(Path(".snakemake", "metadata").glob("*")):
        return  # it wrote no receipts, and Snakemake's record is here
    if version != __version__:
        before = merge(now, before)  # keys that it lacked are no change
    if changed := sorted(key for key in {*before, *now} if before.get(key) != now.get(key)):
        raise InputError(
            f"results/{study} was made with another {', '.join(changed)}, and came without the hidden folder "
            ".snakemake, which tells what must run again; copy that folder here too, or move results away to start anew"
        )
