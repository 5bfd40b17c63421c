"""From the arguments that pdbio does not know to those that Snakemake gets."""

import argparse
import json
from pathlib import Path

from pdbio._bundle_dir import WORKFLOW_DIR
from pdbio.commands._init import CONFIG
from pdbio.storage import write_whole


def snakemake_arguments(given: list[str]) -> list[str]:
    """Add the packaged workflow and pdbio.yaml, and let a profile's name lead to the packaged one."""
    parser = argparse.ArgumentParser("pdbio", usage=argparse.SUPPRESS, add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+", type=Path)
    options, others = parser.parse_known_args(given)
    files = options.configfile or ([CONFIG] if CONFIG.exists() else [])
    words = ["--configfile", *(str(_readable(file, at)) for at, file in enumerate(files))] if files else []
    # --configfile takes any number of files, so another option must end it before a target follows.
    return [*words, "--snakefile", str(WORKFLOW_DIR / "Snakefile"), *_with_packaged_profiles(others)]


def _with_packaged_profiles(given: list[str]) -> list[str]:
    """In place, since --profile may be what ends an earlier option's list of values."""
    words = [part for word in given for part in (word.split("=", 1) if word.startswith("--profile=") else [word])]
    for at, word in enumerate(words[1:], start=1):
        packaged = WORKFLOW_DIR / "profiles" / word
        if words[at - 1] == "--profile" and not Path(word).exists() and packaged.is_dir():
            words[at] = str(packaged)
    return words


def _readable(file: Path, at: int) -> Path:
    """Snakemake reads only UTF-8, so it gets a copy of any other file, which remembers where its paths start."""
    from pdbio.formats.text import decode
    from pdbio.workflow import read_configuration  # slower to import than init needs

    if not file.is_file():
        return file
    content, raw = read_configuration(file), file.read_bytes()
    if decode(raw).encode() == raw.replace(b"\r\n", b"\n"):
        return file
    content["search_paths"] = [*content.get("search_paths", []), str(file.absolute().parent)]
    copy = Path(".snakemake", "pdbio", f"{at}-{file.stem}.json").absolute()
    write_whole(copy, json.dumps(content, default=str))
    return copy
