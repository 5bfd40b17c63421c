"""Which rule and software made each file. A receipt is lines of a word and its value, so a script can write one."""

import hashlib
import json
import platform
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pdbio.storage._whole_files import write_whole

FOLDER = Path(".snakemake", "pdbio", "made")
MADE_FOLDERS = ("results/", "simulated/", "downloads/")


@dataclass
class Receipt:
    """`packages` names a list of libraries, which many receipts share. `inputs` are those that the workflow made."""

    rule: str
    pdbio: str
    python: str = ""
    packages: str = ""
    programs: dict[str, str] = field(default_factory=dict)
    inputs: list[str] = field(default_factory=list)

    def save(self, outputs: Iterable[str]) -> None:
        lines = [f"{word} {getattr(self, word)}" for word in ("rule", "pdbio", "python", "packages")]
        lines += [f"program {name} {version}" for name, version in self.programs.items()]
        lines += [f"input {path}" for path in self.inputs if path.startswith(MADE_FOLDERS)]
        for output in outputs:
            write_whole(FOLDER / f"{output}.txt", "\n".join([*lines, ""]))

    def software(self) -> dict[str, Any]:
        packages = {}
        with suppress(OSError, ValueError):
            packages = json.loads((FOLDER / "packages" / f"{self.packages}.json").read_bytes())
        found = {"pdbio": self.pdbio, "python": self.python, "packages": packages, "programs": self.programs}
        return {key: value for key, value in found.items() if value}


def load_receipt(output: str) -> Receipt | None:
    try:
        lines = (FOLDER / f"{output}.txt").read_text("utf-8", "replace").splitlines()
    except OSError:
        return None
    receipt = Receipt("", "")
    for word, _, value in (line.partition(" ") for line in lines):
        if word == "input":
            receipt.inputs.append(value)
        elif word == "program":
            receipt.programs[value.partition(" ")[0]] = value.partition(" ")[2]
        elif word in ("rule", "pdbio", "python", "packages"):
            setattr(receipt, word, value)
    return receipt


def own_receipt(rule: str, inputs: list[str]) -> Receipt:
    """For what this process made."""
    from pdbio import __version__

    return Receipt(rule, __version__, platform.python_version(), save_packages(installed_packages()), inputs=inputs)


def installed_packages() -> dict[str, str]:
    """From the names of their folders, since reading their metadata would outlast a small job."""
    found = {}
    for folder in reversed(sys.path):
        for path in Path(folder).glob("*-*.*-info"):
            name, version, *_ = path.stem.split("-")
            found[re.sub(r"[_.]+", "-", name).lower()] = version
    return dict(sorted(found.items()))


def save_packages(packages: Mapping[str, str]) -> str:
    text = json.dumps(packages)
    name = hashlib.sha256(text.encode()).hexdigest()[:16]
    if not (path := FOLDER / "packages" / f"{name}.json").exists():
        write_whole(path, text)
    return name
