"""Run `pdbio init` in the working folder, and answer its questions."""

import re
from pathlib import Path

import yaml

from pdbio.commands._cli import main

CONFIG = Path("pdbio.yaml")


def studies_of(path):
    assert main(["init", str(path)]) == 0
    return list(yaml.safe_load(CONFIG.read_text("utf-8"))["studies"].values())


def offers(key):
    """The values that the comments offer for it."""
    return [yaml.safe_load(line) for line in re.findall(rf"^[ #]*# {key}: (.*)", CONFIG.read_text("utf-8"), re.M)]


def is_blocked():
    return "to answer before the run" in CONFIG.read_text("utf-8")


def answer(**settings):
    """For the first study. Returns the status of pdbio check."""
    config = yaml.safe_load(CONFIG.read_text("utf-8"))
    next(iter(config["studies"].values())).update(settings)
    Path("answered.yaml").write_text(yaml.safe_dump(config))
    return main(["check", "answered.yaml"])
