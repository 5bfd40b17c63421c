"""The `pdbio` command."""

import argparse
import json
import sys
from collections.abc import Callable
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

import yaml

from pdbio import __version__
from pdbio._bundle_dir import WORKFLOW_DIR
from pdbio.commands._init import CONFIG, examples, init
from pdbio.errors import InputError

_DRY_RUN = {"-n", "--dry-run", "--dryrun"}
_TAKE_FILES = ("--profile=", "--configfile=")


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        wants_help = {"-h", "--help"} & set(arguments)
        if arguments[:1] == ["run"] and not wants_help:
            from pdbio.commands._run import run  # slower to import than init needs

            return run(_with_readable_configurations(snakemake_arguments(arguments[1:])))
        if arguments[:1] in (["why"], ["keep"], ["clean"]) and not wants_help:
            return _look_after(arguments[0], arguments[1:])
        options = _parser().parse_args(arguments)
        if options.command == "init":
            return init(options.data, options.example, options.out, options.slurm)
        if options.command in ("measure", "score"):
            return _of_a_file(options)
        from pdbio.commands._check import check_studies  # slower to import than init needs

        files = [*options.files, *options.configfile] or [CONFIG] * CONFIG.exists()
        return check_studies(files, options.directory, WORKFLOW_DIR)
    except (InputError, OSError) as error:
        print(f"pdbio: error: {error}", file=sys.stderr)
        return 1


def _of_a_file(options: argparse.Namespace) -> int:
    """Whatever it advises is said in the command's own options."""
    from pdbio.measures import measure_file  # slower to import than init needs
    from pdbio.recordings import in_options

    try:
        print(in_options(measure_file(options) if options.command == "measure" else _score(options)))
    except InputError as error:
        raise InputError(in_options(str(error))) from error
    return 0


def _score(options: argparse.Namespace) -> str:
    from pdbio.scoring import score  # slower to import than init needs

    units = {kind: unit for kind in ("acc", "gyr", "time") if (unit := getattr(options, f"{kind}_unit"))}
    keys = {key: getattr(options, key) for key in ("name", "task", "site", "rate_hz", "columns", "decimal", "dates")}
    return str(score(options.files, options.model, units=units, **keys))


def _look_after(command: str, given: list[str]) -> int:
    """All but their own few arguments are Snakemake's."""
    from pdbio.workflow.reruns import clean, explain, keep, with_graph  # slower to import than init needs

    rules = list(takewhile(lambda word: not word.startswith("-"), given)) if command == "keep" else []
    if command == "keep" and (not rules or _DRY_RUN & set(given)):
        raise InputError("keep: name the rules whose work to keep, or all. It has no dry run; see pdbio why")
    words = _with_readable_configurations(
        snakemake_arguments([one for one in given[len(rules) :] if one not in _DRY_RUN])
    )
    acts: dict[str, Callable[[Any], None]] = {
        "why": explain,
        "keep": partial(keep, rules, words),
        "clean": partial(clean, bool(_DRY_RUN & set(given))),
    }
    with_graph(words, acts[command])
    return 0


def snakemake_arguments(given: list[str]) -> list[str]:
    """Add the packaged workflow and pdbio.yaml, and let a profile's name lead to the packaged one."""
    words = [part for word in given for part in (word.split("=", 1) if word.startswith(_TAKE_FILES) else [word])]
    for at, word in enumerate(words[1:], start=1):
        packaged = WORKFLOW_DIR / "profiles" / word
        if words[at - 1] == "--profile" and not Path(word).exists() and packaged.is_dir():
            words[at] = str(packaged)
    has_config = any(word.startswith("--configfile") for word in words)
    config = ["--configfile", str(CONFIG)] if CONFIG.exists() and not has_config else []
    # --configfile takes any number of files, so another option must end it before a target follows.
    return [*config, "--snakefile", str(WORKFLOW_DIR / "Snakefile"), *words]


def _with_readable_configurations(words: list[str]) -> list[str]:
    """Snakemake reads only UTF-8, so it gets a copy of any other file, which remembers where its paths start."""
    from pdbio.formats.text import decode
    from pdbio.workflow import read_configuration  # slower to import than init needs

    option = ""
    result: list[str] = []
    for word in words:
        option = word if word.startswith("-") else option
        if option.startswith("--configfile") and (file := Path(word)).is_file():
            content, raw = read_configuration(file), file.read_bytes()
            if decode(raw).encode() != raw.replace(b"\r\n", b"\n"):
                content["search_paths"] = [*content.get("search_paths", []), str(file.absolute().parent)]
                (copy := Path(".snakemake", "pdbio", f"{len(result)}-{file.stem}.json")).parent.mkdir(
                    parents=True, exist_ok=True
                )
                copy.write_text(json.dumps(content, default=str))
                word = str(copy.absolute())
        result.append(word)
    return result


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="pdbio", description="Parkinson's disease biomarkers from your own data.")
    parser.add_argument("--version", action="version", version=f"pdbio {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    _add_measure(commands.add_parser("measure", help="walking, turns, tremor and freezes of one device's file"))
    _add_score(commands.add_parser("score", help="one person's score from a study's stored model"))
    _add_init(commands.add_parser("init", help="look at your data, and write a study for it"))
    check = commands.add_parser("check", help="say what each study's data holds, and which tools are missing")
    check.add_argument("files", nargs="*", type=Path, help=f"configuration files; default: {CONFIG}")
    check.add_argument("--configfile", nargs="+", type=Path, default=[], help="the same, spelt as for run")
    check.add_argument("--directory", "-d", type=Path, default=Path(), help="the working directory of the run")
    _add_run(commands.add_parser("run", help="run the studies, and say what they found"))
    as_run = "It also takes the arguments of run, such as --configfile, --directory and --sdm."
    commands.add_parser("why", help="say why each job would run", epilog=as_run)
    keep = commands.add_parser("keep", help="keep finished work although the code has changed", epilog=as_run)
    keep.add_argument("rules", nargs="+", help="rules whose jobs to keep, with all that lead to them; or all")
    clean = commands.add_parser("clean", help="remove the intermediates of finished studies", epilog=as_run)
    clean.add_argument("--dry-run", "-n", action="store_true", help="only say how much would go")
    return parser


def _add_init(parser: argparse.ArgumentParser) -> None:
    parser.description = f"Write {CONFIG}. Without data or an example, it is a template with comments."
    text = "the folder, zip or table of features to look at; or the name of a YAML file to write the template to"
    parser.add_argument("data", nargs="?", type=Path, metavar="FOLDER", help=text)
    parser.add_argument("--example", metavar="NAME", help=f"a ready study: {', '.join(examples())}")
    parser.add_argument("--out", "-o", type=Path, metavar="FILE", help=f"the file to write; default: {CONFIG}")
    parser.add_argument("--slurm", action="store_true", help="also write slurm/config.yaml, for account and partition")


def _add_run(parser: argparse.ArgumentParser) -> None:
    """Only for the help. Snakemake reads the arguments."""
    parser.usage = "pdbio run [TARGET ...] [options]"
    parser.description = "Run the studies, and say what they found. Finished work is not done again."
    parser.epilog = "Any other option goes to Snakemake; see snakemake --help."
    parser.add_argument("TARGET", nargs="*", help="make only this, such as results/STUDY/metrics.tsv")
    for flags, value, text in (
        ("--configfile", "FILE", f"the studies; default: {CONFIG}"),
        ("--cores -c", "N", "how many cores to use; default: all"),
        ("--directory -d", "DIR", "where results/ and logs/ go; default: here"),
        ("--profile", "NAME", "slurm or cloud, or a folder with a profile"),
        ("--sdm", "WAY", "run the jobs in conda or apptainer"),
        ("--forcerun", "RULE", "run this rule again, and all that follows it"),
    ):
        parser.add_argument(*flags.split(), metavar=value, help=text)
    for flags, text in (
        ("--dry-run -n", "only list the jobs that would run"),
        ("--keep-going -k", "after a failure, go on with the other jobs"),
        ("--unlock", "free the folder after a crash"),
        ("--full-log", "show all that Snakemake prints"),
    ):
        parser.add_argument(*flags.split(), action="store_true", help=text)


def _add_score(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="one person's recordings, or a table of features"
    )
    parser.add_argument("--model", required=True, type=Path, metavar="FOLDER", help="a study's models folder")
    parser.add_argument("--name", help="which of its models; default: the study's first")
    parser.add_argument("--task", default="", help="the segment, unless the file's name says")
    _add_reading(parser)


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--site", help="where it was worn, such as lower_back or left_wrist, unless its name says")
    parser.add_argument("--rate-hz", type=float, help="only if the file has no clock")
    for sensor, choices in (
        ("acc", ["g", "mg", "m/s2"]),
        ("gyr", ["rad/s", "deg/s"]),
        ("time", ["s", "ms", "us", "ns"]),
    ):
        parser.add_argument(f"--{sensor}-unit", choices=choices, help="only if the file does not say")
    parser.add_argument("--columns", type=yaml.safe_load, help='which hold what, such as "{time: 0, acc: [1, 2, 3]}"')
    parser.add_argument("--decimal", choices=["point", "comma"], help="only if a number could be read in two ways")
    parser.add_argument("--dates", choices=["day_first", "month_first"], help="only if a date could")


def _add_measure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, help="a CSV or other export, or a .cwa, .gt3x, .bin, .edf, .avro or APDM .h5"
    )
    _add_reading(parser)
    parser.add_argument("--height-m", type=float, help="the person's height")
    parser.add_argument("--sensor-height-m", type=float, help="the height of a sensor on the lower back")
    parser.add_argument("--task", default="", help="what the person was asked to do: tapping, tug or standing, say")
    parser.add_argument("--timezone", help="the wearer's, such as Europe/Berlin, unless the file says")
    parser.add_argument(
        "--out", "-o", type=Path, help="the folder for the tables and the picture; default: NAME_measures"
    )
